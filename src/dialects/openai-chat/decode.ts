import {
  asObject,
  type ChatRequest,
  type Json,
  type JsonObject,
  type OutputFormat,
  type Tool,
} from "../../chat/index.ts";
import { invalid, optional, required } from "../fields.ts";
import { decodeMessage } from "./decode-message.ts";
import { decodeEffort } from "./effort.ts";
import { otherFields, readList, splitSystem } from "./lists.ts";
import { decodeParameters, SHARED_FIELDS } from "./parameters.ts";
import { decodeTool, decodeToolChoice } from "./tools.ts";

const PORTABLE = new Set([
  ...SHARED_FIELDS,
  ...["messages", "tools", "tool_choice", "parallel_tool_calls", "web_search_options", "response_format"],
  ...["reasoning_effort", "reasoning", "thinking", "cache_control", "prompt_cache_options"],
]);

export function decodeRequest(body: JsonObject): ChatRequest {
  const unportable = otherFields(body, PORTABLE);
  if (asObject(body.tool_choice).type === "allowed_tools") unportable.push("allowed_tools");
  return {
    dialect: "openai-chat",
    ...decodeParameters(body),
    ...splitSystem(readList(body.messages, "messages", (message) => decodeMessage(message))),
    tools: decodeTools(body),
    toolChoice: decodeToolChoice(body.tool_choice),
    parallelToolCalls: optional("boolean", body.parallel_tool_calls, "parallel_tool_calls"),
    reasoning: decodeEffort(body),
    format: decodeFormat(body.response_format),
    unportable,
  };
}

function decodeTools(body: JsonObject): Tool[] {
  const tools = readList(body.tools, "tools", (tool) => decodeTool(tool));
  const search = optional("object", body.web_search_options, "web_search_options");
  return search ? [...tools, { type: "hosted", name: "web_search", wire: search }] : tools;
}

function decodeFormat(value: Json | undefined): OutputFormat | undefined {
  const format = optional("object", value, "response_format");
  if (!format || format.type === "text") return undefined;
  if (format.type === "json_object") return { type: "json" };
  if (format.type !== "json_schema") throw invalid("response_format.type", "must be text, json_object or json_schema");
  const spec = required("object", format.json_schema, "response_format.json_schema");
  const schema = optional("object", spec.schema, "response_format.json_schema.schema");
  if (!schema) return { type: "json" };
  return {
    type: "schema",
    schema,
    name: optional("string", spec.name, "response_format.json_schema.name"),
    strict: optional("boolean", spec.strict, "response_format.json_schema.strict"),
  };
}
