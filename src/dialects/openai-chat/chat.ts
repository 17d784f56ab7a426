import { asObject } from "../../chat/index.ts";
import type { Back, Front } from "../codec.ts";
import { firstChoice } from "./choice.ts";
import { decodeRequest } from "./decode.ts";
import { encodeRequest, refuses } from "./encode.ts";
import { errorBody } from "./error.ts";
import { replyReading } from "./read.ts";
import { chatContentReader } from "./read-content.ts";
import { replyBody, replyMessage } from "./write.ts";
import { DeltaWriter } from "./write-deltas.ts";
import { ChunkWriter, envelope } from "./write-stream.ts";

/** Chat Completions, as clients speak it. */
export const openaiChatFront: Front = {
  dialect: "openai-chat",
  framing: "sse",
  ping: ": ping\n\n",
  decode: decodeRequest,
  error: errorBody,
  stream: (head) => new ChunkWriter(head, envelope(head, "chatcmpl-", "chat.completion.chunk"), new DeltaWriter()),
  reply(reply, head, source = {}) {
    const message = replyMessage(reply, asObject(firstChoice(source)?.message));
    return replyBody(reply, envelope(head, "chatcmpl-", "chat.completion"), { message }, source);
  },
};

/** Chat Completions, as OpenAI and the services that copy it speak it. */
export const openaiChatBack: Back = {
  dialect: "openai-chat",
  framing: "sse",
  refuses,
  encode: encodeRequest,
  ...replyReading("openai-chat", chatContentReader),
};
