import {
  type ContentPart,
  isArray,
  type Json,
  type JsonObject,
  type Message,
  type Part,
  reuse,
  textMessage,
  textPart,
} from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { blockText } from "./block-text.ts";
import { decodeMedia } from "./media.ts";
import { sealOf } from "./seal.ts";

type Role = Message["role"];

const SOLE_ROLES = new Map<string, Role>([
  ["tool_use", "assistant"],
  ["thinking", "assistant"],
  ["redacted_thinking", "assistant"],
  ["tool_result", "user"],
]);

export function decodeMessages(value: Json | undefined): Message[] {
  const messages = required("array", value, "messages");
  if (messages.length === 0) throw invalid("messages", "must hold at least one message");
  return messages.map((message, index) => decodeMessage(required("object", message, `messages.${index}`), index));
}

/** One message for each block, so that Claude Code's ever-changing first block costs the others nothing. */
export function decodeSystem(value: Json | undefined): Message[] {
  if (value === undefined || value === null || value === "") return [];
  if (typeof value === "string") return [textMessage("system", value)];
  if (!isArray(value)) throw invalid("system", "must be a string or an array of text blocks");
  return value.map((block, index) => decodeSystemBlock(required("object", block, `system.${index}`), index));
}

const decodeSystemBlock = reuse(
  (wire: JsonObject, index: number): Message => ({
    role: "system",
    parts: [decodeContentBlock(wire, `system.${index}`, true)],
    wire,
  }),
);

const decodeMessage = reuse((wire: JsonObject, index: number): Message => {
  const { role } = wire;
  if (role !== "user" && role !== "assistant" && role !== "system") {
    throw invalid(`messages.${index}.role`, 'must be "user", "assistant" or "system"');
  }
  // A system message may do no more than change the effort.
  const content = role === "system" ? (wire.content ?? []) : wire.content;
  const parts = decodeContent(content, `messages.${index}.content`, (block, path) => decodeBlock(block, path, role));
  return { role, parts, wire };
});

function decodeContent<Decoded>(
  content: Json | undefined,
  path: string,
  decode: (block: JsonObject, path: string) => Decoded,
): (Decoded | ContentPart)[] {
  if (typeof content === "string") return [textPart(content)];
  if (!isArray(content)) throw invalid(path, "must be a string or an array of content blocks");
  return content.map((block, index) => decode(required("object", block, `${path}.${index}`), `${path}.${index}`));
}

function decodeBlock(wire: JsonObject, path: string, role: Role): Part {
  const field = (name: string): string => required("string", wire[name], `${path}.${name}`);
  const type = field("type");
  const soleRole = SOLE_ROLES.get(type) ?? role;
  if (soleRole !== role) throw invalid(path, `is a ${type} block, which needs a message of role "${soleRole}"`);
  switch (type) {
    case "thinking":
      return { type: "reasoning", text: field("thinking"), seal: sealOf(wire), wire };
    case "redacted_thinking":
      return { type: "reasoning", text: "", seal: sealOf({ type, data: field("data") }), wire };
    case "tool_use": {
      const input = optional("object", wire.input, `${path}.input`) ?? {};
      return { type: "tool_call", id: field("id"), name: field("name"), arguments: JSON.stringify(input), wire };
    }
    case "tool_result":
      return {
        type: "tool_result",
        callId: field("tool_use_id"),
        content: decodeContent(wire.content ?? [], `${path}.content`, (block, at) =>
          decodeContentBlock(block, at, false),
        ),
        isError: optional("boolean", wire.is_error, `${path}.is_error`),
        wire,
      };
    default:
      return decodeContentBlock(wire, path, role === "user");
  }
}

function decodeContentBlock(wire: JsonObject, path: string, fromUser: boolean): ContentPart {
  const type = required("string", wire.type, `${path}.type`);
  const text = type === "text" ? required("string", wire.text, `${path}.text`) : blockText(wire);
  if (text !== undefined) return { type: "text", text, wire };
  if (type !== "image" && type !== "document") return { type: "opaque", label: type, essential: fromUser, wire };
  return decodeMedia(type, wire, path) ?? { type: "opaque", label: `${type} file`, essential: true, wire };
}
