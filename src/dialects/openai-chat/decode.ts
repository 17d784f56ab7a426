import { asObject, type ChatRequest, type JsonObject, type Tool } from "../../chat/index.ts";
import { optional } from "../shared/fields.ts";
import { otherFields, readList, splitSystem } from "../shared/lists.ts";
import { decodeMessage } from "./decode-messages.ts";
import { decodeEffort } from "./effort.ts";
import { decodeFormat } from "./format.ts";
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
    format: decodeFormat(body.response_format, "response_format", "json_schema"),
    unportable,
  };
}

function decodeTools(body: JsonObject): Tool[] {
  const tools = readList(body.tools, "tools", (tool) => decodeTool(tool));
  const search = optional("object", body.web_search_options, "web_search_options");
  return search ? [...tools, { type: "hosted", name: "web_search", wire: search }] : tools;
}
