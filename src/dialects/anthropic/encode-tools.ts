import { type ChatRequest, type FunctionTool, type JsonObject, type Quirks, reuse } from "../../chat/index.ts";
import { withoutBetaFields } from "./betas.ts";
import { inputSchema } from "./schema.ts";

const encodeTool = reuse(
  ({ name, description, schema }: FunctionTool): JsonObject => ({
    name,
    description,
    input_schema: inputSchema(schema),
  }),
);

export function encodeTools(request: ChatRequest, quirks: Quirks, dropped: Set<string>): JsonObject[] {
  if (request.dialect === "anthropic") {
    const tools = request.tools.map((tool) => (tool.type === "hosted" ? tool.wire : (tool.wire ?? encodeTool(tool))));
    return quirks.anthropicBetas ? tools : tools.map((tool) => withoutBetaFields(tool));
  }
  const functions = request.tools.filter((tool) => tool.type === "function");
  // Anthropic's strict mode takes fewer tools, and fewer schemas, than OpenAI's.
  if (functions.some((tool) => tool.strict)) dropped.add("strict");
  return functions.map((tool) => encodeTool(tool));
}

export function encodeToolChoice(request: ChatRequest, quirks: Quirks, dropped: Set<string>): JsonObject | undefined {
  const { toolChoice } = request;
  const serial = request.parallelToolCalls === false ? { disable_parallel_tool_use: true } : undefined;
  if (request.tools.length === 0 || !(toolChoice || serial)) return undefined;
  if (toolChoice === "none") return { type: "none" };
  if (!toolChoice || toolChoice === "auto") return { type: "auto", ...serial };
  if (quirks.rejectsForcedTools) {
    dropped.add("tool_choice");
    return { type: "auto", ...serial };
  }
  return toolChoice === "required" ? { type: "any", ...serial } : { type: "tool", name: toolChoice.name, ...serial };
}
