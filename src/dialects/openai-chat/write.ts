import { asArray, asObject, type JsonObject, joinedText, type Reply, type ReplyPart } from "../../chat/index.ts";
import type { WholeReply } from "../codec.ts";
import { finishReason, firstChoice } from "./choice.ts";
import { encodeCall } from "./encode-messages.ts";
import { reasoningText, sealedDetails } from "./reasoning.ts";
import { writeUsage } from "./usage.ts";
import { customCalls } from "./write-deltas.ts";

/** An unstreamed reply, over the upstream's own where there is one. `content` is what its first choice says. */
export function replyBody(reply: WholeReply, opening: JsonObject, content: JsonObject, source: JsonObject): JsonObject {
  const own = firstChoice(source);
  const first = { index: 0, logprobs: null, ...own, ...content, finish_reason: finishReason(reply.stop, own) };
  return {
    ...opening,
    ...source,
    choices: [first, ...asArray(source.choices).filter((choice) => choice !== own)],
    usage: source.usage ?? writeUsage(reply.usage),
  };
}

export function replyMessage({ parts }: Reply, source: JsonObject): JsonObject {
  const text = source.refusal && !source.content ? "" : joinedText(parts, "text");
  const sourceCalls = asArray(source.tool_calls).map(asObject);
  const calls = parts
    .filter((part) => part.type === "tool_call")
    .map((call) => encodeCall({ ...call, wire: sourceCalls.find(({ id }) => id === call.id) }, true))
    .concat(customCalls(source));
  return {
    role: "assistant",
    refusal: null,
    ...source,
    content: text || (calls.length > 0 || source.content === null ? null : ""),
    ...(reasoningText(source) ? {} : reasoningFields(parts)),
    ...(calls.length > 0 && { tool_calls: calls }),
  };
}

function reasoningFields(parts: readonly ReplyPart[]): JsonObject {
  const text = joinedText(parts, "reasoning");
  const details = parts.flatMap((part) => (part.type === "reasoning" ? sealedDetails(part.seal) : []));
  return { ...(text && { reasoning_content: text }), ...(details.length > 0 && { reasoning_details: details }) };
}
