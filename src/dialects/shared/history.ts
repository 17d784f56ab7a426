import type { ChatRequest, Dialect, JsonObject, Message } from "../../chat/index.ts";
import { runJoiner } from "./runs.ts";

/** The shape of a history that Chat and Ollama share: one message for each tool result, holding only text. */

/** What one neutral message becomes. */
export interface Encoded {
  readonly results: readonly JsonObject[];
  /** The rest of it, which must wait until all the turn's results have been given. */
  readonly message?: JsonObject;
  readonly dropped: readonly string[];
}

export function encodeHistory(
  request: ChatRequest,
  dialect: Dialect,
  encode: (message: Message) => Encoded,
  dropped: Set<string>,
): JsonObject[] {
  const all = [...request.system, ...request.messages];
  const history: JsonObject[] = [];
  const waiting: JsonObject[] = [];
  const release = (): void => {
    for (const message of waiting.splice(0)) history.push(message);
  };
  for (const neutral of request.dialect === dialect ? all : joinRuns(all)) {
    const encoded = encode(neutral);
    for (const result of encoded.results) history.push(result);
    if (encoded.message) waiting.push(encoded.message);
    if (encoded.results.length === 0) release();
    for (const name of encoded.dropped) dropped.add(name);
  }
  release();
  return history;
}

/**
 * Responses gives each call an item of its own, where results must follow the one message that holds all the calls.
 * Many chat templates likewise take only one system message.
 */
const joinRuns = runJoiner<Message>(
  ({ role }, next) => role !== "user" && role === next.role,
  (run, { role }) => ({ role, parts: run.flatMap((message) => message.parts) }),
);
