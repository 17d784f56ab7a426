import {
  type ChatRequest,
  type FunctionTool,
  type JsonObject,
  reuse,
  type Target,
  type Tool,
} from "../../chat/index.ts";

/** Here a tool is strict unless it says otherwise, which would make its optional arguments required. */
const newTool = reuse(
  ({ name, description, schema, strict = false }: FunctionTool): JsonObject => ({
    type: "function",
    name,
    description,
    parameters: schema,
    strict,
  }),
);

export function toolFields(request: ChatRequest, target: Target, own: boolean, dropped: Set<string>): JsonObject {
  if (!own) return foreignToolFields(request, target, dropped);
  return target.quirks.openaiFields || request.tools.length === 0 ? {} : plainToolFields(request);
}

function foreignToolFields(request: ChatRequest, { quirks }: Target, dropped: Set<string>): JsonObject {
  const tools = request.tools.filter((tool) => tool.type === "function").map((tool) => newTool(tool));
  if (tools.length === 0) return {};
  const choice = request.toolChoice;
  const named = typeof choice === "object";
  const refused = quirks.rejectsForcedTools && (named || choice === "required");
  if (refused) dropped.add("tool_choice");
  return {
    tools,
    tool_choice: refused ? undefined : named ? { type: "function", name: choice.name } : choice,
    parallel_tool_calls: request.parallelToolCalls,
  };
}

/** Only OpenAI is known to take custom tools, namespaces and tools that items add. Others get them as functions. */
function plainToolFields({ tools, toolChoice, wire }: ChatRequest): JsonObject {
  const name = typeof toolChoice === "object" ? toolChoice.name : undefined;
  const namesFunction = tools.some((tool) => tool.type === "function" && tool.name === name);
  return { tools: tools.map(plainTool), tool_choice: namesFunction ? { type: "function", name } : wire.tool_choice };
}

function plainTool(tool: Tool): JsonObject {
  if (tool.type === "hosted") return tool.wire;
  return tool.wire?.type === "function" && tool.wire.name === tool.name ? tool.wire : newTool(tool);
}
