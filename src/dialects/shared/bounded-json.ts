import { type Json, tryParse } from "../../chat/index.ts";

/** `JSON.stringify` overflows the stack at a few thousand. */
const MAX_DEPTH = 500;
const MAX_HEAP_BYTES = 32 * 2 ** 20;
const BYTES_PER_CONTAINER = 64;
const BYTES_PER_STRING = 32;
const BYTES_PER_ITEM = 16;

/**
 * Like `tryParse`, for JSON from outside that no limit has yet applied to: a reply, or a tool's arguments or result.
 * A text whose structure is too deep, or would take more of the heap than `maxBytes`, counts as not JSON.
 */
export function parseBounded(text: string, maxBytes = MAX_HEAP_BYTES): Json | undefined {
  return text.length <= 2 * MAX_DEPTH || isWithinBounds(text, maxBytes) ? tryParse(text) : undefined;
}

function isWithinBounds(text: string, maxBytes: number): boolean {
  let [depth, bytes] = [0, 0];
  for (let at = 0; at < text.length && depth <= MAX_DEPTH && bytes <= maxBytes; at++) {
    const character = text[at];
    if (character === ",") bytes += BYTES_PER_ITEM;
    else if (character === "}" || character === "]") depth--;
    else if (character === "{" || character === "[") {
      depth++;
      bytes += BYTES_PER_CONTAINER;
    } else if (character === '"') {
      at = closingQuote(text, at);
      bytes += BYTES_PER_STRING;
    }
  }
  return depth <= MAX_DEPTH && bytes <= maxBytes;
}

function closingQuote(text: string, opening: number): number {
  for (let quote = text.indexOf('"', opening + 1); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let before = quote - 1;
    while (text[before] === "\\") before--;
    if ((quote - before) % 2 === 1) return quote;
  }
  return text.length;
}
