import { asArray, asObject, joinedText, type MediaPart } from "../../chat/index.ts";
import type { Back, Front } from "../codec.ts";
import { decodeTool } from "../openai-chat/tools.ts";
import { isTextDocument } from "../shared/content.ts";
import { readList, splitSystem } from "../shared/lists.ts";
import { obstacleFinder } from "../shared/obstacles.ts";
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

function refusesMedia(part: MediaPart): string | undefined {
  if (part.type === "document") return isTextDocument(part) ? undefined : "it cannot read documents";
  return "url" in part.source ? "it takes an image as data, not as a URL" : undefined;
}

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
  refuses: obstacleFinder(refusesMedia),
  encode(request, target, options) {
    const { fields, dropped } = encodeParameters(request, target, options, request.dialect === "ollama");
    const body = { ...fields, messages: encodeMessages(request, dropped), tools: encodeTools(request, dropped) };
    return { path: "/api/chat", body, dropped: [...dropped] };
  },
  ...replyReading("ollama"),
};
