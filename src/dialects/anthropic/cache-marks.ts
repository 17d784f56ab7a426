import { asArray, asObject, isArray, isObject, type JsonObject, reuse } from "../../chat/index.ts";
import { isThinking } from "./seal.ts";

/** The three lists of a call, in the order in which Anthropic caches them. */
export interface Prompt {
  readonly tools: readonly JsonObject[];
  readonly system: readonly JsonObject[];
  readonly messages: readonly JsonObject[];
}

const MAX_MARKS = 4;
const MARK: JsonObject = { type: "ephemeral" };

/** The marks on a tool, block or message, and on the blocks inside it. */
const marksIn = reuse((item: JsonObject): JsonObject[] => marksBelow(item));

function marksBelow(item: JsonObject): JsonObject[] {
  const inner = asArray(item.content).filter(isObject).flatMap(marksBelow);
  return isObject(item.cache_control) ? [...inner, item.cache_control] : inner;
}

const isMarked = (item: JsonObject): boolean => marksIn(item).length > 0;
const isLong = (item: JsonObject): boolean => marksIn(item).some((mark) => mark.ttl === "1h");

export function asksLongCache({ tools, system, messages }: Prompt, wholeMark: JsonObject): boolean {
  return wholeMark.ttl === "1h" || [tools, system, messages].some((items) => items.some(isLong));
}

/**
 * Makes each turn read what the turn before wrote. A client that marks its newest turn sees to that itself, and is
 * left alone. Others mark nothing, or (Continue) only what a person typed, so a long tool loop goes uncached.
 */
export function withCacheMarks(prompt: Prompt): Prompt {
  const { tools, system, messages } = prompt;
  const lastReply = messages.findLastIndex((message) => message.role === "assistant");
  if (messages.slice(Math.max(lastReply, 0)).some(isMarked)) return prompt;

  const items = [...tools, ...system, ...messages];
  const start = tools.length + system.length;
  const endBefore = (index: number): number =>
    items.findLastIndex((item, at) => at >= start && at < index && item.role === "user");
  const end = endBefore(items.length);
  if (end < 0) return prompt;
  makeRoom(items, start);
  // A read looks back only 20 blocks from a mark, so the last turn's end is marked too. Other conversations share the head.
  const head = items.findLastIndex((item, at) => at < start && !item.defer_loading);
  const wanted = [end, endBefore(start + lastReply), ...(items.slice(0, start).some(isMarked) ? [] : [head])];
  // A five-minute mark may not come before a one-hour mark.
  const lastLong = items.findLastIndex(isLong);
  for (const index of wanted) {
    const item = items[index];
    if (item && index > lastLong && !isMarked(item) && countMarks(items) < MAX_MARKS) items[index] = marked(item);
  }
  return {
    tools: items.slice(0, tools.length),
    system: items.slice(tools.length, start),
    messages: items.slice(start),
  };
}

function countMarks(items: readonly JsonObject[]): number {
  return items.reduce((count, item) => count + marksIn(item).length, 0);
}

/** Frees one mark, taking the oldest in the history before any on the tools or the system prompt. */
function makeRoom(items: JsonObject[], start: number): void {
  let count = countMarks(items);
  for (let step = 0; count >= MAX_MARKS; step++) {
    const index = (start + step) % items.length;
    const item = asObject(items[index]);
    count -= marksIn(item).length;
    if (isMarked(item)) items[index] = unmarked(item);
  }
}

const marked = reuse((item: JsonObject): JsonObject => {
  if (item.role === undefined) return { ...item, cache_control: MARK };
  const { content } = item;
  const blocks = typeof content === "string" ? [{ type: "text", text: content }] : asArray(content).map(asObject);
  const last = blocks.findLastIndex((block) => !isThinking(block));
  return { ...item, content: blocks.map((block, at) => (at === last ? { ...block, cache_control: MARK } : block)) };
});

const unmarked = reuse((item: JsonObject): JsonObject => {
  const { cache_control: _, ...rest } = item;
  if (!isArray(item.content)) return rest;
  return { ...rest, content: item.content.map((block) => (isObject(block) ? unmarked(block) : block)) };
});
