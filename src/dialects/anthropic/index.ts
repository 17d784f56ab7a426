import type { Back, Front } from "../codec.ts";
import { decodeReply } from "./decode-reply.ts";
import { decodeRequest } from "./decode-request.ts";
import { encodeError } from "./encode-error.ts";
import { encodeReply } from "./encode-reply.ts";
import { encodeRequest } from "./encode-request.ts";
import { refusedMedia } from "./media.ts";
import { MessageReader } from "./stream-reader.ts";
import { MessageWriter, PING } from "./stream-writer.ts";

/** Serves clients of Anthropic's Messages API. `decode` also reads a `count_tokens` body. */
export const anthropicFront: Front = {
  dialect: "anthropic",
  framing: "sse",
  decode: decodeRequest,
  reply: encodeReply,
  stream: (head) => new MessageWriter(head),
  ping: PING,
  error: encodeError,
};

/** Calls Anthropic, and the services that copy its Messages API. */
export const anthropicBack: Back = {
  dialect: "anthropic",
  framing: "sse",
  refuses: refusedMedia,
  encode: encodeRequest,
  decode: decodeReply,
  stream: () => new MessageReader(),
};
