import { asString, type ChatRequest, type JsonObject, joinedText } from "../../chat/index.ts";
import type { Back, Front } from "../codec.ts";
import { completionTask } from "../shared/completion-task.ts";
import { invalid, optional } from "../shared/fields.ts";
import { otherFields, readStrings } from "../shared/lists.ts";
import { openaiChatFront } from "./chat.ts";
import { decodeParameters, parameterFields, SHARED_FIELDS } from "./parameters.ts";
import { type ContentReader, replyReading } from "./read.ts";
import { replyBody } from "./write.ts";
import { ChunkWriter, type ContentWriter, envelope } from "./write-stream.ts";

const PORTABLE = new Set([...SHARED_FIELDS, "prompt", "suffix"]);

const TEXT_WRITER: ContentWriter = {
  empty: { text: "" },
  write: (events) => events.flatMap((event) => (event.type === "text" ? [{ text: event.text }] : [])),
};

const TEXT_READER: ContentReader = {
  read(choice) {
    const text = asString(choice.text);
    return text ? [{ type: "text", text }] : [];
  },
  end: () => [],
};

function decode(body: JsonObject): ChatRequest {
  const [prompt, ...more] = readStrings(body.prompt, "prompt") ?? [];
  if (prompt === undefined || more.length > 0) throw invalid("prompt", "must be one string; send a request for each");
  return {
    dialect: "openai-completions",
    ...decodeParameters(body),
    ...completionTask(prompt, optional("string", body.suffix, "suffix")),
    tools: [],
    unportable: otherFields(body, PORTABLE),
  };
}

/** Legacy completions, which editors use for autocomplete. */
export const openaiCompletionsFront: Front = {
  ...openaiChatFront,
  dialect: "openai-completions",
  decode,
  stream: (head) => new ChunkWriter(head, envelope(head, "cmpl-", "text_completion"), TEXT_WRITER),
  reply: (reply, head, source = {}) =>
    replyBody(reply, envelope(head, "cmpl-", "text_completion"), { text: joinedText(reply.parts, "text") }, source),
};

/** Serves a request that has a `completion`. */
export const openaiCompletionsBack: Back = {
  dialect: "openai-completions",
  framing: "sse",
  refuses: (request) => (request.completion ? undefined : "it takes only plain completions"),
  encode(request, target, options) {
    const own = request.dialect === "openai-completions" && !target.quirks.rejectsUnknownFields;
    const sent = own ? request.wire : {};
    const dropped = new Set(own ? [] : request.unportable);
    if (request.format) dropped.add("format");
    const body = {
      ...sent,
      ...parameterFields(request, target, sent, dropped),
      ...request.completion,
      max_tokens: options.maxOutputTokens,
      max_completion_tokens: undefined,
    };
    return { path: "/completions", body, dropped: [...dropped] };
  },
  ...replyReading("openai-completions", () => TEXT_READER),
};
