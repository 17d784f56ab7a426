import { type ChatRequest, type JsonObject, joinedText, type Target, textMessage, textPart } from "../../chat/index.ts";
import type { Back, Front } from "../codec.ts";
import { completionTask } from "../shared/completion-task.ts";
import { invalid, optional } from "../shared/fields.ts";
import { decodeImages } from "./images.ts";
import { decodeParameters, encodeParameters, SHARED_FIELDS } from "./parameters.ts";
import { replyReading } from "./read.ts";
import { replyWriting } from "./write.ts";

const COMPLETION_FIELDS = new Set([...SHARED_FIELDS, "prompt", "suffix", "raw"]);
const CHAT_FIELDS = new Set([...COMPLETION_FIELDS, "system", "images"]);

/** Without `suffix` or `raw`, Ollama puts the prompt in the model's chat template: it is a chat of one turn. */
function decode(body: JsonObject): ChatRequest {
  const prompt = optional("string", body.prompt, "prompt") ?? "";
  const suffix = optional("string", body.suffix, "suffix");
  const system = optional("string", body.system, "system");
  const images = decodeImages(body.images, "images");
  if (!prompt && !suffix)
    throw invalid("prompt", "is empty; deltaproxy loads a model when it is first asked something");
  const plain = (optional("boolean", body.raw, "raw") || suffix) && images.length === 0;
  const task = plain
    ? completionTask(prompt, suffix)
    : {
        system: system ? [textMessage("system", system)] : [],
        messages: [{ role: "user" as const, parts: [textPart(prompt), ...images] }],
      };
  if (!plain && suffix) throw invalid("suffix", "cannot be used with images");
  return {
    dialect: "ollama-generate",
    ...decodeParameters(body, plain ? COMPLETION_FIELDS : CHAT_FIELDS),
    ...task,
    tools: [],
  };
}

function refuses({ completion, choices }: ChatRequest, target: Target): string | undefined {
  if (!completion) return "it takes only plain completions";
  if (choices) return "it cannot give several choices";
  return completion.suffix && !target.capabilities.has("insert") ? "it cannot fill in before a suffix" : undefined;
}

/** `/api/generate`, as clients speak it. */
export const ollamaGenerateFront: Front = {
  dialect: "ollama-generate",
  decode,
  ...replyWriting((parts) => ({
    response: joinedText(parts, "text"),
    thinking: joinedText(parts, "reasoning") || undefined,
  })),
};

/** Serves a request that has a `completion`. */
export const ollamaGenerateBack: Back = {
  dialect: "ollama-generate",
  framing: "ndjson",
  refuses,
  encode(request, target, options) {
    const own = request.dialect === "ollama-generate";
    const { fields, dropped } = encodeParameters(request, target, options, own);
    // A suffix needs the model's template. Without one, the template would turn the text into a question.
    const raw = own ? fields.raw : !request.completion?.suffix;
    return { path: "/api/generate", body: { ...fields, ...request.completion, raw }, dropped: [...dropped] };
  },
  ...replyReading("ollama-generate"),
};
