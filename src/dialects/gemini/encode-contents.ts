import {
  asString,
  type ContentPart,
  type JsonObject,
  type MediaPart,
  type Message,
  type Part,
  type Seal,
  type ToolCallPart,
  type ToolResultPart,
} from "../../chat/index.ts";
import { argumentsObject } from "../shared/calls.ts";
import { contentOf, resultText } from "../shared/content.ts";
import { reuseRun } from "../shared/runs.ts";

/** Google's documented stand-in for the signature of a call that another model made. */
const UNSIGNED = "skip_thought_signature_validator";
/** A history must open with a user's turn. */
const OPENING: JsonObject = { role: "user", parts: [{ text: "(The conversation begins.)" }] };

const IMAGE_EXTENSION = /\.(png|webp|gif|heic|heif)(?:[?#]|$)/i;

/** Turns alternate, so each run of one role's messages becomes one turn. */
export function encodeContents(messages: readonly Message[]): JsonObject[] {
  const contents: JsonObject[] = [];
  let [before, start] = [0, 0];
  messages.forEach((message, index) => {
    const isModel = message.role === "assistant";
    const next = messages[index + 1];
    if (next && (next.role === "assistant") === isModel) return;
    const turn = encodeTurn(messages.slice(isModel ? start : before, index + 1), message);
    if (turn) contents.push(turn);
    [before, start] = [start, index + 1];
  });
  return contents[0]?.role === "user" ? contents : [OPENING, ...contents];
}

/** For a user's turn, `run` also holds the model's turn before, whose calls are answered. */
const encodeTurn = reuseRun((run: readonly Message[], last: Message): JsonObject | undefined => {
  const role = last.role === "assistant" ? "model" : "user";
  const parts = role === "model" ? modelParts(run.flatMap((message) => message.parts)) : userParts(run);
  return parts.length > 0 ? { role, parts } : undefined;
});

/** Thoughts are not sent back, only their signature, which belongs on the turn's first part. */
function modelParts(parts: readonly Part[]): JsonObject[] {
  const firstCall = parts.find((part) => part.type === "tool_call");
  const [first, ...rest] = parts.flatMap((part): JsonObject[] => {
    if (part.type === "reasoning" || part.type === "tool_result") return [];
    if (part.type !== "tool_call") return encodePart(part);
    const functionCall = { id: idOf(part), name: part.name, args: argumentsObject(part.arguments) };
    return [{ functionCall, thoughtSignature: signatureIn(part.seal) ?? (part === firstCall ? UNSIGNED : undefined) }];
  });
  if (!first) return [];
  const thought = parts.map((part) => part.type === "reasoning" && signatureIn(part.seal)).find(Boolean);
  const unsigned = (first.thoughtSignature ?? UNSIGNED) === UNSIGNED;
  return [thought && unsigned ? { ...first, thoughtSignature: thought } : first, ...rest];
}

/** Responses are matched by place: one for each call, in the calls' order, before anything else. */
function userParts(run: readonly Message[]): JsonObject[] {
  const parts = run.flatMap((message) => message.parts);
  const results = new Map(parts.filter((part) => part.type === "tool_result").map((part) => [part.callId, part]));
  const responses = parts.flatMap((part) => {
    const result = part.type === "tool_call" && results.get(part.id);
    return result ? [encodeResponse(part, result)] : [];
  });
  const content = run.filter(({ role }) => role !== "assistant").flatMap(contentOf);
  return [...responses, ...content.flatMap(encodePart)];
}

/** The result stays text: Gemini takes a `$ref` inside a structured response for a reference of its own. */
function encodeResponse(call: ToolCallPart, result: ToolResultPart): JsonObject {
  const response = { [result.isError ? "error" : "output"]: resultText({ ...result, isError: false }) };
  return { functionResponse: { id: idOf(call), name: call.name, response } };
}

function encodePart(part: ContentPart): JsonObject[] {
  if (part.type === "opaque") return [];
  if (part.type === "text") return part.text ? [{ text: part.text }] : [];
  const { source } = part;
  if ("base64" in source) return [{ inlineData: { mimeType: source.mediaType, data: source.base64 } }];
  return [{ fileData: { mimeType: likelyType(part.type, source.url), fileUri: source.url } }];
}

function likelyType(type: MediaPart["type"], url: string): string {
  return type === "document" ? "application/pdf" : `image/${IMAGE_EXTENSION.exec(url)?.[1]?.toLowerCase() ?? "jpeg"}`;
}

function signatureIn(seal: Seal | undefined): string | undefined {
  return asString(seal?.data.signature);
}

function idOf({ id, seal }: ToolCallPart): string {
  return asString(seal?.data.id) ?? id;
}
