import {
  asArray,
  asObject,
  type ChatRequest,
  type JsonObject,
  type Message,
  type Quirks,
  reuse,
} from "../../chat/index.ts";
import { runJoiner } from "../shared/runs.ts";
import { encodeBlocks, sameContent } from "./encode-blocks.ts";

const NO_TEXT: JsonObject = { type: "text", text: "(empty)" };
const OPENING: JsonObject = { role: "user", content: [NO_TEXT] };
const GO_ON: JsonObject = { role: "user", content: [{ type: "text", text: "Continue." }] };
const JSON_ONLY: JsonObject = { type: "text", text: "Reply with one JSON object and nothing else." };

/** Keeps a result for each message, apart for clients of this dialect and of others. */
function perMessage<Result>(encode: (message: Message, blocks: JsonObject[], wire?: JsonObject) => Result) {
  const reused = (own: boolean) =>
    reuse((message: Message, quirks: Quirks) =>
      encode(message, encodeBlocks(message.parts, { own, quirks }), own ? message.wire : undefined),
    );
  const [own, foreign] = [reused(true), reused(false)];
  return (request: ChatRequest) => (request.dialect === "anthropic" ? own : foreign);
}

const systemEncoder = perMessage((_, blocks) => blocks);

const messageEncoder = perMessage(({ role }, blocks, wire): JsonObject | undefined => {
  // Anthropic refuses an empty message, and leaving out the user's would turn the reply before it into a prefill.
  if (blocks.length === 0 && role === "assistant") return undefined;
  const content = blocks.length === 0 && role === "user" ? [NO_TEXT] : blocks;
  return wire?.role === role && sameContent(content, wire.content) ? wire : { ...wire, role, content };
});

const hasUnsigned = reuse((message: Message) => message.parts.some((part) => part.type === "reasoning" && !part.seal));

export function encodeSystem(request: ChatRequest, quirks: Quirks): JsonObject[] {
  const encode = systemEncoder(request);
  const blocks = request.system.flatMap((message) => encode(message, quirks));
  // The Messages API has a schema mode, but no plain JSON mode.
  return request.format?.type === "json" ? [...blocks, JSON_ONLY] : blocks;
}

export function encodeMessages(request: ChatRequest, quirks: Quirks, dropped: Set<string>): JsonObject[] {
  if (!quirks.replayReasoning && request.messages.some((message) => hasUnsigned(message)))
    dropped.add("earlier_reasoning");
  const encode = messageEncoder(request);
  const encoded = request.messages.map((message) => encode(message, quirks)).filter((message) => message !== undefined);
  const messages = request.dialect === "anthropic" ? encoded : alternating(encoded);
  const last = messages.at(-1);
  if (last?.role !== "assistant" || isPaused(last)) return messages;
  if (!quirks.rejectsPrefill) return messages.with(-1, withoutTrailingSpace(last));
  dropped.add("prefill");
  return [...messages, GO_ON];
}

/** A turn that stopped with `pause_turn` is sent back as it is, and is no prefill. */
function isPaused(message: JsonObject): boolean {
  return asArray(message.content)
    .map(asObject)
    .some(({ type }) => type === "server_tool_use" || type === "compaction");
}

/** Anthropic refuses a prefill that ends in white space. */
function withoutTrailingSpace(message: JsonObject): JsonObject {
  const blocks = asArray(message.content);
  const last = asObject(blocks.at(-1));
  if (typeof last.text !== "string" || last.text === last.text.trimEnd()) return message;
  return { ...message, content: blocks.with(-1, { ...last, text: last.text.trimEnd() }) };
}

/** Other dialects give each call or result a message of its own. Here they share one, and the user speaks first. */
function alternating(messages: readonly JsonObject[]): JsonObject[] {
  return joinRuns(messages[0]?.role === "user" ? messages : [OPENING, ...messages]);
}

const joinRuns = runJoiner<JsonObject>(
  ({ role }, next) => role === next.role,
  (run, { role }) => ({ role, content: run.flatMap(({ content }) => asArray(content)) }),
);
