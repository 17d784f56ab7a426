import { asArray, asObject, type Message, reuse } from "../../chat/index.ts";
import type { Back, Front } from "../codec.ts";
import { allParts, foreignObstacle, isTextDocument } from "../openai-chat/history.ts";
import { readList, splitSystem } from "../openai-chat/lists.ts";
import { decodeTool } from "../openai-chat/tools.ts";
import { joinedText } from "../openai-chat/write-reply.ts";
import { encodeCall } from "./calls.ts";
import { decodeMessages } from "./decode-messages.ts";
import { encodeMessages } from "./encode-messages.ts";
import { decodeParameters, encodeParameters, SHARED_FIELDS } from "./parameters.ts";
import { replyReading } from "./read.ts";
import { encodeTools } from "./tools.ts";
import { type Content, replyWriting } from "./write.ts";

const PORTABLE = new Set([...SHARED_FIELDS, "messages", "tools"]);

const chatContent: Content = (parts, line, firstCall) => {
  const source = asObject(line.message);
  const sourceCalls = asArray(source.tool_calls).map(asObject);
  const calls = parts
    .filter((part) => part.type === "tool_call")
    .map((call, index) =>
      encodeCall(
        call,
        firstCall + index,
        sourceCalls.find(({ id }) => id === call.id),
      ),
    );
  const message = {
    ...source,
    role: "assistant",
    content: joinedText(parts, "text"),
    thinking: joinedText(parts, "reasoning") || undefined,
    tool_calls: calls.length > 0 ? calls : undefined,
  };
  return { message };
};

const obstacleIn = reuse((message: Message): string | undefined => {
  for (const part of allParts(message)) {
    if (part.type === "opaque" && part.essential) return `it cannot take ${part.label} content`;
    if (part.type === "image" && "url" in part.source) return "it takes an image as data, not as a URL";
    if (part.type === "document" && !isTextDocument(part)) return "it cannot read documents";
  }
  return undefined;
});

/** `/api/chat`, as clients speak it. */
export const ollamaFront: Front = {
  dialect: "ollama",
  decode: (body) => ({
    dialect: "ollama",
    ...decodeParameters(body, PORTABLE),
    ...splitSystem(decodeMessages(body.messages)),
    tools: readList(body.tools, "tools", (tool) => decodeTool(tool)),
  }),
  ...replyWriting(chatContent),
};

/** Ollama's `/api/chat`. Its OpenAI route can neither set the window nor turn truncation off. */
export const ollamaBack: Back = {
  dialect: "ollama",
  framing: "ndjson",
  refuses: (request) => foreignObstacle(request, obstacleIn),
  encode(request, target, options) {
    const { fields, dropped } = encodeParameters(request, target, options, request.dialect === "ollama");
    const body = { ...fields, messages: encodeMessages(request, dropped), tools: encodeTools(request, dropped) };
    return { path: "/api/chat", body, dropped: [...dropped] };
  },
  ...replyReading("ollama"),
};
