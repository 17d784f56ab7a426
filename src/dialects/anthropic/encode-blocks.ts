import {
  asArray,
  asObject,
  asString,
  isObject,
  type Json,
  type JsonObject,
  type Part,
  type Quirks,
  type ReasoningPart,
  sameItems,
  type TextPart,
  type ToolResultPart,
} from "../../chat/index.ts";
import { argumentsObject } from "../shared/calls.ts";
import { withoutBetaFields } from "./betas.ts";
import { blockText } from "./block-text.ts";
import { encodeMedia } from "./media.ts";
import { sealedBlock } from "./seal.ts";

interface Encoding {
  /** The client spoke this dialect, so each `wire` is a block that can be sent on. */
  readonly own: boolean;
  readonly quirks: Quirks;
}

const TOOL_NAME = /^[\w-]{1,64}$/;

/** A part that still says what the client's block said gives that very block. */
export function encodeBlocks(parts: readonly Part[], encoding: Encoding): JsonObject[] {
  return parts.flatMap((part): JsonObject[] => {
    const block = encodeBlock(part, encoding.own ? part.wire : undefined, encoding);
    if (!block) return [];
    return [encoding.quirks.anthropicBetas ? block : withoutBetaFields(block)];
  });
}

/** Whether these blocks are what the client's `content` already holds. */
export function sameContent(blocks: readonly JsonObject[], content: Json | undefined): boolean {
  if (typeof content === "string") return blocks.length <= 1 && (blocks[0]?.text ?? "") === content;
  return sameItems(blocks, asArray(content));
}

function encodeBlock(part: Part, wire: JsonObject | undefined, encoding: Encoding): JsonObject | undefined {
  switch (part.type) {
    case "text":
      return encodeText(part, wire, encoding.quirks);
    case "image":
    case "document":
      return wire ?? encodeMedia(part);
    case "opaque":
      return wire;
    case "reasoning":
      return encodeReasoning(part, wire, encoding.quirks);
    case "tool_call": {
      const input =
        wire && JSON.stringify(wire.input) === part.arguments ? wire.input : argumentsObject(part.arguments);
      return over(wire, { type: "tool_use", id: part.id, name: part.name, input });
    }
    case "tool_result":
      return encodeResult(part, wire, encoding);
  }
}

function encodeText({ text }: TextPart, wire: JsonObject | undefined, quirks: Quirks): JsonObject | undefined {
  // Anthropic refuses a blank text block, which other models often write before a tool call.
  if (!/\S/.test(text)) return undefined;
  if (!wire || wire.type === "text") return over(wire, { type: "text", text });
  // A reference is no good to a service without tool search, nor for a tool that had to be renamed.
  const stranded =
    wire.type === "tool_reference" && !(quirks.anthropicBetas && TOOL_NAME.test(asString(wire.tool_name) ?? ""));
  return blockText(wire) === text && !stranded ? wire : { type: "text", text, cache_control: wire.cache_control };
}

function encodeReasoning(part: ReasoningPart, wire: JsonObject | undefined, quirks: Quirks): JsonObject | undefined {
  const sealed = sealedBlock(part);
  if (sealed) return over(wire, sealed);
  return quirks.replayReasoning && part.text ? { type: "thinking", thinking: part.text, signature: "" } : undefined;
}

function encodeResult(part: ToolResultPart, wire: JsonObject | undefined, encoding: Encoding): JsonObject {
  const blocks = encodeBlocks(part.content, encoding);
  const fields = { type: "tool_result", tool_use_id: part.callId, ...(part.isError && { is_error: true }) };
  if (wire && sameContent(blocks, wire.content)) return over(wire, fields);
  const first = asObject(blocks[0]);
  const plain = blocks.length === 1 && first.type === "text" && !isObject(first.cache_control);
  // An error result may not be empty.
  const nothing = part.isError ? "Error" : "";
  return { ...wire, ...fields, content: blocks.length === 0 ? nothing : plain ? first.text : blocks };
}

function over(wire: JsonObject | undefined, fields: JsonObject): JsonObject {
  return wire && Object.keys(fields).every((name) => wire[name] === fields[name]) ? wire : { ...wire, ...fields };
}
