import {
  asArray,
  asObject,
  type ChatRequest,
  EFFORTS,
  type JsonObject,
  type OutputFormat,
  type ReasoningRequest,
  reuse,
  type Sampling,
  type Tool,
  type ToolChoice,
} from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { decodeMessages, decodeSystem } from "./decode-messages.ts";

const UNPORTABLE = ["compaction", "container", "context_management", "mcp_servers", "thread"];

export function decodeRequest(body: JsonObject): ChatRequest {
  const tools = optional("array", body.tools, "tools") ?? [];
  const choice = optional("object", body.tool_choice, "tool_choice");
  const serial = optional("boolean", choice?.disable_parallel_tool_use, "tool_choice.disable_parallel_tool_use");
  const output = optional("object", body.output_config, "output_config") ?? {};
  return {
    dialect: "anthropic",
    wire: body,
    model: optional("string", body.model, "model") || "auto",
    system: decodeSystem(body.system),
    messages: decodeMessages(body.messages),
    tools: tools.map((tool, index) => decodeTool(required("object", tool, `tools.${index}`), index)),
    toolChoice: choice && decodeToolChoice(choice),
    parallelToolCalls: serial ? false : undefined,
    maxOutputTokens: optional("count", body.max_tokens, "max_tokens"),
    sampling: decodeSampling(body),
    reasoning: decodeReasoning(body, output),
    format: output.format ? decodeFormat(output, "format", "output_config.") : decodeFormat(body, "output_format"),
    stream: optional("boolean", body.stream, "stream") ?? false,
    unportable: UNPORTABLE.filter((name) => (name === "context_management" ? editsHistory(body) : body[name])),
  };
}

/** Claude Code always asks to keep all thinking, and a model that does not know the field loses nothing by that. */
function editsHistory(body: JsonObject): boolean {
  return asArray(asObject(body.context_management).edits).some((edit) => asObject(edit).keep !== "all");
}

const decodeTool = reuse((wire: JsonObject, index: number): Tool => {
  const path = `tools.${index}`;
  const type = optional("string", wire.type, `${path}.type`) ?? "custom";
  if (type !== "custom") {
    const name = optional("string", wire.name, `${path}.name`) ?? type;
    return { type: "hosted", name: type.startsWith("web_search") ? "web_search" : name, wire };
  }
  return {
    type: "function",
    name: required("string", wire.name, `${path}.name`),
    description: optional("string", wire.description, `${path}.description`),
    schema: required("object", wire.input_schema, `${path}.input_schema`),
    strict: optional("boolean", wire.strict, `${path}.strict`),
    wire,
  };
});

function decodeToolChoice({ type, name }: JsonObject): ToolChoice {
  if (type === "auto" || type === "none") return type;
  if (type === "any") return "required";
  if (type === "tool") return { name: required("string", name, "tool_choice.name") };
  throw invalid("tool_choice.type", 'must be "auto", "any", "tool" or "none"');
}

function decodeSampling(body: JsonObject): Sampling {
  const stop = optional("array", body.stop_sequences, "stop_sequences");
  return {
    temperature: optional("number", body.temperature, "temperature"),
    topP: optional("number", body.top_p, "top_p"),
    topK: optional("number", body.top_k, "top_k"),
    stop: stop?.map((sequence, index) => required("string", sequence, `stop_sequences.${index}`)),
  };
}

function decodeReasoning(body: JsonObject, output: JsonObject): ReasoningRequest | undefined {
  const level = optional("string", output.effort, "output_config.effort");
  const effort = EFFORTS.find((known) => known === level);
  const thinking = optional("object", body.thinking, "thinking");
  if (!thinking) return effort && { effort };
  const type = required("string", thinking.type, "thinking.type");
  if (type === "disabled") return { effort: "none" };
  if (type !== "enabled") return { effort };
  return { effort, budgetTokens: required("count", thinking.budget_tokens, "thinking.budget_tokens") };
}

function decodeFormat(holder: JsonObject, name: string, prefix = ""): OutputFormat | undefined {
  const format = optional("object", holder[name], prefix + name);
  return format && { type: "schema", schema: required("object", format.schema, `${prefix}${name}.schema`) };
}
