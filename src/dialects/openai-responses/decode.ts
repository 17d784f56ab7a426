import {
  asObject,
  type ChatRequest,
  isArray,
  type Json,
  type JsonObject,
  type Message,
  Recent,
  textMessage,
} from "../../chat/index.ts";
import { decodeEffort } from "../openai-chat/effort.ts";
import { decodeFormat } from "../openai-chat/format.ts";
import { invalid, optional } from "../shared/fields.ts";
import { otherFields, readList, splitSystem } from "../shared/lists.ts";
import { decodeItem } from "./decode-items.ts";
import { declaredTools, decodeToolChoice } from "./tools.ts";

const MAX_KEPT_INSTRUCTIONS = 32;
const MAX_KEPT_LENGTH = 2 ** 18;

const PORTABLE = new Set([
  ...["model", "input", "instructions", "stream", "max_output_tokens", "temperature", "top_p", "text", "reasoning"],
  ...["tools", "tool_choice", "parallel_tool_calls", "previous_response_id", "store", "background", "truncation"],
  // These do not affect the reply.
  ...["include", "stream_options", "user", "metadata", "client_metadata", "safety_identifier"],
  ...["prompt_cache_key", "prompt_cache_options", "prompt_cache_retention"],
]);

export function decodeRequest(body: JsonObject): ChatRequest {
  refuseRemoteState(body);
  optional("boolean", body.store, "store");
  optional("string", body.previous_response_id, "previous_response_id");
  optional("object", body.reasoning, "reasoning");
  optional("array", body.include, "include");
  return {
    dialect: "openai-responses",
    wire: body,
    model: optional("string", body.model, "model") || "auto",
    stream: optional("boolean", body.stream, "stream") ?? false,
    ...decodeMessages(body),
    tools: [...declaredTools(body).values()].map(({ tool }) => tool),
    toolChoice: decodeToolChoice(body.tool_choice),
    parallelToolCalls: optional("boolean", body.parallel_tool_calls, "parallel_tool_calls"),
    maxOutputTokens: optional("count", body.max_output_tokens, "max_output_tokens"),
    sampling: {
      temperature: optional("number", body.temperature, "temperature"),
      topP: optional("number", body.top_p, "top_p"),
    },
    reasoning: decodeEffort({ reasoning: body.reasoning }),
    format: decodeFormat(optional("object", body.text, "text")?.format, "text.format"),
    unportable: unportable(body),
  };
}

/** The request's input as a list of items, which a bare string is short for. */
export function inputItems({ input }: JsonObject): readonly Json[] {
  if (typeof input === "string") return [{ role: "user", content: input }];
  if (input === undefined || input === null) return [];
  if (!isArray(input)) throw invalid("input", "must be a string or an array of items");
  return input;
}

/** Both live at one provider, while any model may serve the next turn. */
function refuseRemoteState(body: JsonObject): void {
  if (optional("boolean", body.background, "background")) {
    throw invalid("background", "is not supported by deltaproxy; leave it out, and use stream for a long reply");
  }
  if (body.conversation !== undefined && body.conversation !== null) {
    throw invalid("conversation", "is not supported by deltaproxy; use previous_response_id, or send the whole input");
  }
}

function decodeMessages(body: JsonObject): Pick<ChatRequest, "system" | "messages"> {
  const items = readList(inputItems(body), "input", (item) => decodeItem(item));
  if (items.length === 0 && !body.previous_response_id && !body.prompt) {
    throw invalid("input", "must be a string or an array of at least one item");
  }
  const instructions = optional("string", body.instructions, "instructions");
  const all = instructions ? [instructionsMessage(instructions), ...items] : items;
  return all.length > 0 ? splitSystem(all) : { system: [], messages: [] };
}

const recentInstructions = new Recent<Message>(MAX_KEPT_INSTRUCTIONS);

/** A string cannot key `reuse`, so the last few are kept, and their message stays one object from turn to turn. */
function instructionsMessage(text: string): Message {
  const message = recentInstructions.get(text) ?? textMessage("system", text);
  if (text.length <= MAX_KEPT_LENGTH) recentInstructions.set(text, message);
  return message;
}

function unportable(body: JsonObject): string[] {
  return [
    ...otherFields(body, PORTABLE),
    ...(asObject(body.text).verbosity ? ["verbosity"] : []),
    ...(asObject(body.tool_choice).type === "allowed_tools" ? ["allowed_tools"] : []),
    ...(body.truncation === "auto" ? ["truncation"] : []),
  ];
}
