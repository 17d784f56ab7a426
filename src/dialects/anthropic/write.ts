import { asArray, asObject, foldEvents, type JsonObject, type ReplyPart } from "../../chat/index.ts";
import type { ReplyHead, WholeReply } from "../codec.ts";
import { argumentsObject } from "../shared/calls.ts";
import { blockEvents, isNeutral } from "./read.ts";
import { sealedBlock, UNSIGNED } from "./seal.ts";
import { writeStop } from "./stop-reason.ts";
import { writeUsage } from "./usage.ts";

export function writeReply(reply: WholeReply, head: ReplyHead, source?: JsonObject): JsonObject {
  return {
    ...messageHead(head),
    ...source,
    content: source ? overSource(reply.parts, asArray(source.content).map(asObject)) : reply.parts.flatMap(replyBlocks),
    ...writeStop(reply.stop, reply.stopSequence, source),
    usage: source?.usage ?? writeUsage(reply.usage),
  };
}

export function messageHead({ id, model }: ReplyHead): JsonObject {
  return { id: `msg_${id}`, type: "message", role: "assistant", model };
}

function replyBlocks(part: ReplyPart): JsonObject[] {
  if (part.type === "text") return [{ type: "text", text: part.text }];
  if (part.type === "tool_call") {
    return [{ type: "tool_use", id: part.id, name: part.name, input: argumentsObject(part.arguments) }];
  }
  const sealed = sealedBlock(part);
  if (sealed) return [sealed];
  return part.text ? [{ type: "thinking", thinking: part.text, signature: UNSIGNED }] : [];
}

/** The upstream's own blocks, with the calls as they are now named. Only text that was turned into more is written anew. */
function overSource(parts: readonly ReplyPart[], blocks: readonly JsonObject[]): JsonObject[] {
  const outline = (of: readonly ReplyPart[]): string =>
    JSON.stringify(of.map((part) => [part.type, part.type === "tool_call" || part.text]));
  if (outline(foldEvents(blocks.flatMap(blockEvents)).parts) !== outline(parts)) {
    return [...blocks.filter((block) => !isNeutral(block)), ...parts.flatMap(replyBlocks)];
  }
  const calls = parts.filter((part) => part.type === "tool_call").flatMap(replyBlocks);
  return blocks.map((block) => (block.type === "tool_use" ? { ...block, ...calls.shift() } : block));
}
