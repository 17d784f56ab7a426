import type { Back, Front } from "../codec.ts";
import { decodeRequest } from "./decode.ts";
import { encodeRequest } from "./encode.ts";
import { errorBody } from "./error.ts";
import { refuses } from "./media.ts";
import { readReply } from "./read.ts";
import { MessageReader } from "./read-stream.ts";
import { writeReply } from "./write.ts";
import { MessageWriter, PING } from "./write-stream.ts";

/** Serves clients of Anthropic's Messages API. `decode` also reads a `count_tokens` body. */
export const anthropicFront: Front = {
  dialect: "anthropic",
  framing: "sse",
  decode: decodeRequest,
  reply: writeReply,
  stream: (head) => new MessageWriter(head),
  ping: PING,
  error: errorBody,
};

/** Calls Anthropic, and the services that copy its Messages API. */
export const anthropicBack: Back = {
  dialect: "anthropic",
  framing: "sse",
  refuses: refuses,
  encode: encodeRequest,
  decode: readReply,
  stream: () => new MessageReader(),
};
