import {
  asObject,
  asString,
  type ChatRequest,
  type FunctionTool,
  type Json,
  type JsonObject,
  reuse,
  type Target,
  type Tool,
  type ToolChoice,
} from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { NO_PARAMETERS } from "../shared/schema.ts";

/** Ollama declares its tools in the same way. */
export const decodeTool = reuse((wire: JsonObject): Tool => {
  const type = optional("string", wire.type, ".type") || "function";
  if (type !== "function") return { type: "hosted", name: asString(asObject(wire.custom).name) ?? type, wire };
  const declared = required("object", wire.function, ".function");
  const name = required("string", declared.name, ".function.name");
  if (!name) throw invalid(".function.name", "must not be empty");
  return {
    type,
    name,
    description: optional("string", declared.description, ".function.description"),
    schema: optional("object", declared.parameters, ".function.parameters") ?? NO_PARAMETERS,
    strict: optional("boolean", declared.strict, ".function.strict"),
    wire,
  };
});

export function decodeToolChoice(value: Json | undefined): ToolChoice | undefined {
  if (value === undefined || value === null) return undefined;
  if (value === "auto" || value === "none" || value === "required") return value;
  // Mistral's word for it.
  if (value === "any") return "required";
  if (typeof value === "string") throw invalid("tool_choice", "must be auto, none, required or an object");
  const choice = required("object", value, "tool_choice");
  if (choice.type === "allowed_tools") return asObject(choice.allowed_tools).mode === "required" ? "required" : "auto";
  const field = choice.type === "custom" ? "custom" : "function";
  return { name: required("string", asObject(choice[field]).name, `tool_choice.${field}.name`) };
}

/** The client's own declaration, under the name that the tool has now. */
export const ownTool = reuse((tool: FunctionTool): JsonObject | undefined => {
  if (!tool.wire) return undefined;
  const declared = asObject(tool.wire.function);
  return declared.name === tool.name ? tool.wire : { ...tool.wire, function: { ...declared, name: tool.name } };
});

const newTool = reuse(
  ({ name, description, schema, strict }: FunctionTool): JsonObject => ({
    type: "function",
    function: { name, description, parameters: schema, strict: strict || undefined },
  }),
);

/** `own` says that the client's JSON may be passed on. */
export function toolFields(request: ChatRequest, target: Target, own: boolean, dropped: Set<string>): JsonObject {
  const tools: JsonObject[] = [];
  let search: JsonObject | undefined;
  for (const tool of request.tools) {
    if (tool.type === "function") tools.push((own && ownTool(tool)) || newTool(tool));
    else if (own && tool.wire === request.wire.web_search_options) search = tool.wire;
    else if (own) tools.push(tool.wire);
    else if (tool.name === "web_search" && target.capabilities.has("web_search")) search = {};
    else dropped.add(tool.name);
  }
  // OpenAI refuses an empty list, and the other two fields without a list.
  const some = tools.length > 0;
  return {
    tools: some ? tools : undefined,
    tool_choice: some ? encodeToolChoice(request, target, own, dropped) : undefined,
    parallel_tool_calls: some ? request.parallelToolCalls : undefined,
    web_search_options: search,
  };
}

function encodeToolChoice(request: ChatRequest, target: Target, own: boolean, dropped: Set<string>): Json | undefined {
  const choice = request.toolChoice;
  if (choice === undefined) return undefined;
  const named = typeof choice === "object";
  const offered = !named || own || request.tools.some((tool) => tool.type === "function" && tool.name === choice.name);
  if (!offered || (target.quirks.rejectsForcedTools && (named || choice === "required"))) {
    dropped.add("tool_choice");
    return undefined;
  }
  const sent = asObject(own && request.wire.tool_choice);
  if (sent.type === "custom" || sent.type === "allowed_tools") return sent;
  return named ? { type: "function", function: { name: choice.name } } : choice;
}
