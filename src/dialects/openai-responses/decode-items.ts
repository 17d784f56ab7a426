import { type ContentPart, type JsonObject, type Message, type Part, reuse, textPart } from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { callArguments, callName, isCall } from "./calls.ts";
import { decodeContent } from "./content.ts";
import { reasoningText, sealOf } from "./reasoning.ts";
import { toolsAddedBy } from "./tools.ts";

/** Items that a model wrote while it used a hosted tool. */
const HOSTED_WORK = /_call$|^(mcp_list_tools|mcp_approval_request|program|program_output|tool_search_output)$/;
/** Items without which the history says something else. A compaction stands for all that came before it. */
const ESSENTIAL = /_call_output$|compaction|^(mcp_approval_response|item_reference)$/;

/** A message or a reference may leave its type out. */
export function itemType(item: JsonObject): string {
  const bareId = item.role === undefined && item.content === undefined && item.id !== undefined;
  return optional("string", item.type, ".type") ?? (bareId ? "item_reference" : "message");
}

export const decodeItem = reuse((wire: JsonObject): Message => {
  const type = itemType(wire);
  const only = (role: Message["role"], part: Part): Message => ({ role, parts: [part], wire });
  if (type === "message") return { role: roleOf(wire), parts: decodeContent(wire.content, ".content"), wire };
  // What one of Codex's agents tells another.
  if (type === "agent_message") return { role: "user", parts: decodeContent(wire.content, ".content"), wire };
  // Its tools join the request's. It has a message only to keep its place.
  if (type === "additional_tools") return { role: "system", parts: [], wire };
  if (type === "reasoning") return only("assistant", { type, text: reasoningText(wire), seal: sealOf(wire), wire });
  if (isCall(wire)) return only("assistant", decodeCall(wire));
  const content = resultContent(wire);
  if (content) {
    return only("user", { type: "tool_result", callId: required("string", wire.call_id, ".call_id"), content, wire });
  }
  const role = HOSTED_WORK.test(type) ? "assistant" : "user";
  return only(role, { type: "opaque", label: type, essential: ESSENTIAL.test(type), wire });
});

function roleOf({ role }: JsonObject): Message["role"] {
  if (role === "user" || role === "assistant" || role === "system") return role;
  if (role === "developer") return "system";
  throw invalid(".role", "must be system, developer, user or assistant");
}

function decodeCall(wire: JsonObject): Part {
  const id = required("string", wire.call_id, ".call_id");
  if (wire.type !== "tool_search_call") {
    const payload = wire.type === "custom_tool_call" ? "input" : "arguments";
    required("string", wire.name, ".name");
    optional("string", wire[payload], `.${payload}`);
  }
  return { type: "tool_call", id, name: callName(wire), arguments: callArguments(wire), wire };
}

function resultContent(wire: JsonObject): ContentPart[] | undefined {
  if (wire.type === "function_call_output" || wire.type === "custom_tool_call_output") {
    return decodeContent(wire.output, ".output");
  }
  if (wire.type !== "tool_search_output" || wire.execution !== "client") return undefined;
  const names = toolsAddedBy(wire).map(({ tool }) => tool.name);
  return [textPart(names.length > 0 ? `These tools can now be called: ${names.join(", ")}` : "No tool matched.")];
}
