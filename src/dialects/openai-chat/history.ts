import {
  type ChatRequest,
  type ContentPart,
  type Dialect,
  type JsonObject,
  type MediaPart,
  type Message,
  type Part,
  type ToolResultPart,
  textOf,
  textPart,
} from "../../chat/index.ts";

/** The shape of a history that Chat and Ollama share: one message for each tool result, holding only text. */

/** What one neutral message becomes. */
export interface Written {
  readonly results: readonly JsonObject[];
  /** The rest of it, which must wait until all the turn's results have been given. */
  readonly message?: JsonObject;
  readonly dropped: readonly string[];
}

export function writeHistory(
  request: ChatRequest,
  dialect: Dialect,
  write: (message: Message) => Written,
  dropped: Set<string>,
): JsonObject[] {
  const all = [...request.system, ...request.messages];
  const history: JsonObject[] = [];
  const waiting: JsonObject[] = [];
  const release = (): void => {
    for (const message of waiting.splice(0)) history.push(message);
  };
  for (const neutral of request.dialect === dialect ? all : joinRuns(all)) {
    const written = write(neutral);
    for (const result of written.results) history.push(result);
    if (written.message) waiting.push(written.message);
    if (written.results.length === 0) release();
    for (const name of written.dropped) dropped.add(name);
  }
  release();
  return history;
}

/**
 * Responses gives each call an item of its own, where results must follow the one message that holds all the calls.
 * Many chat templates likewise take only one system message.
 */
function joinRuns(messages: readonly Message[]): Message[] {
  const joined: Message[] = [];
  let start = 0;
  messages.forEach((message, index) => {
    if (message.role !== "user" && messages[index + 1]?.role === message.role) return;
    joined.push(start === index ? message : joinRun(messages.slice(start, index + 1), message));
    start = index + 1;
  });
  return joined;
}

const joins = new WeakMap<Message, { readonly run: readonly Message[]; readonly joined: Message }>();

function joinRun(run: readonly Message[], last: Message): Message {
  const known = joins.get(last);
  if (known?.run.length === run.length && known.run.every((message, index) => message === run[index])) {
    return known.joined;
  }
  const joined: Message = { role: last.role, parts: run.flatMap((message) => message.parts) };
  joins.set(last, { run, joined });
  return joined;
}

/** The message's own content, after whatever its results hold that is not text. */
export function contentOf(message: Message): ContentPart[] {
  const attached = message.parts.flatMap((part) => {
    if (part.type !== "tool_result" || !part.content.some(isAttachment)) return [];
    return [textPart(`Attached to the result of tool call ${part.callId}:`), ...part.content.filter(isAttachment)];
  });
  return [...attached, ...message.parts.filter(isContentPart)].map(inlineDocument);
}

export function isAttachment(part: ContentPart): boolean {
  return part.type === "opaque" ? part.essential : part.type !== "text";
}

function isContentPart(part: Part): part is ContentPart {
  return part.type !== "reasoning" && part.type !== "tool_call" && part.type !== "tool_result";
}

/** Neither protocol takes a text file as a document. */
export function isTextDocument({ type, source }: MediaPart): boolean {
  return type === "document" && "base64" in source && source.mediaType.startsWith("text/");
}

function inlineDocument(part: ContentPart): ContentPart {
  if (part.type !== "document" || !isTextDocument(part) || "url" in part.source) return part;
  const text = Buffer.from(part.source.base64, "base64").toString();
  return textPart(part.name ? `${part.name}:\n${text}` : text);
}

export function resultText({ content, isError }: ToolResultPart): string {
  const text = textOf(content) || (content.some(isAttachment) ? "See the attachment that follows." : "");
  // There is no flag for a failure, so the words must say it.
  return isError && !/error/i.test(text.slice(0, 40)) ? `Error: ${text}` : text;
}

/** Every part of the message, those inside its results too. */
export function allParts(message: Message): Part[] {
  return message.parts.flatMap((part): readonly Part[] => (part.type === "tool_result" ? part.content : [part]));
}

export function opaqueLabels(message: Message): string[] {
  return allParts(message).flatMap((part) => (part.type === "opaque" ? [part.label] : []));
}

/** Why another dialect's request cannot be served, given what is wrong with each message. */
export function foreignObstacle(
  request: ChatRequest,
  obstacleIn: (message: Message) => string | undefined,
): string | undefined {
  if (request.choices) return "it cannot give several choices in this dialect";
  for (const message of [...request.system, ...request.messages]) {
    const obstacle = obstacleIn(message);
    if (obstacle) return obstacle;
  }
  return undefined;
}
