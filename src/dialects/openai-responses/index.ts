import type { Back, Front } from "../codec.ts";
import { decodeRequest } from "./decode.ts";
import { encodeRequest, refuses } from "./encode.ts";
import { errorBody } from "./error.ts";
import { ResponseReader, readReply } from "./read.ts";
import { ResponseWriter, writeReply } from "./write.ts";

export { inputItems } from "./decode.ts";
export { itemType } from "./decode-items.ts";
export { listedItem } from "./response.ts";

/** The Responses API, as clients speak it. The input must be whole: the server first resolves what it refers to. */
export const openaiResponsesFront: Front = {
  dialect: "openai-responses",
  framing: "sse",
  ping: ": ping\n\n",
  decode: decodeRequest,
  reply: writeReply,
  stream: (head) => new ResponseWriter(head),
  error: errorBody,
};

/** The Responses API, used without any state at the endpoint. */
export const openaiResponsesBack: Back = {
  dialect: "openai-responses",
  framing: "sse",
  refuses,
  encode: encodeRequest,
  decode: readReply,
  stream: () => new ResponseReader(),
};
