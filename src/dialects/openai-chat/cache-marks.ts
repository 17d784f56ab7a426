import { asArray, asObject, isObject, type Json, type JsonObject, reuse } from "../../chat/index.ts";

/** Claude behind OpenRouter caches only up to a `cache_control` mark, and refuses more than four. */

const MAX_MARKS = 4;
const MARK: JsonObject = { type: "ephemeral" };

const marksIn = reuse((item: JsonObject): JsonObject[] =>
  [item, ...asArray(item.content)].map((holder) => asObject(holder).cache_control).filter(isObject),
);

/** The message with a mark on its last text, if it has any. */
const marked = reuse((message: JsonObject): JsonObject | undefined => {
  const { content } = message;
  const parts: readonly Json[] = typeof content === "string" ? [{ type: "text", text: content }] : asArray(content);
  const last = parts.findLastIndex((part) => asObject(part).type === "text" && asObject(part).text);
  if (last < 0) return undefined;
  return { ...message, content: parts.with(last, { ...asObject(parts[last]), cache_control: MARK }) };
});

/** Adds marks to a body whose own leave the end of the history uncached. */
export function withCacheMarks(body: JsonObject): { body: JsonObject; longCache: boolean } {
  const messages = asArray(body.messages).map(asObject);
  const marks = [body, ...asArray(body.tools).map(asObject), ...messages].flatMap((item) => marksIn(item));
  const longCache = marks.some((mark) => mark.ttl === "1h");
  // A mark on the body itself stands for one on the last block.
  if (body.cache_control) return { body, longCache };
  // Ours go only after the client's, since a one-hour mark may not follow a shorter one.
  const lastMarked = messages.findLastIndex((message) => marksIn(message).length > 0);
  const places = usefulPlaces(messages).filter((place) => place > lastMarked);
  for (const place of places.slice(0, Math.max(0, MAX_MARKS - marks.length))) {
    const message = asObject(messages[place]);
    messages[place] = marked(message) ?? message;
  }
  return { body: { ...body, messages }, longCache };
}

/** Best first: the end, the system prompt that other conversations share, and where the last request ended. */
function usefulPlaces(messages: readonly JsonObject[]): number[] {
  const before = (end: number): number => messages.findLastIndex((message, index) => index < end && marked(message));
  const systemEnd = messages.findIndex(({ role }) => role !== "system" && role !== "developer");
  const lastReply = messages.findLastIndex(({ role }) => role === "assistant");
  return [...new Set([messages.length, systemEnd, lastReply].map(before))];
}
