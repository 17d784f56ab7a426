import { isUtf8 } from "node:buffer";
import { isObject, type Json, type JsonObject, ProxyError, tryParse } from "../../chat/index.ts";
import { decodeText } from "../../config/index.ts";
import type { ElementMemory, Place } from "./memory.ts";
import { MAX_DEPTH, Scanner } from "./scanner.ts";

/** The lists that agents send again on every turn. */
export const REPEATED_LISTS = new Set(["messages", "input", "tools", "system"]);
/** Up to this size, working on all of a body again costs less than remembering it. */
const SMALL_BYTES = 2048;
const FIRST_BYTES_OF_A_MARK = new Set([0xef, 0xfe, 0xff]);

/**
 * Parses a request body as `JSON.parse` would, within the limits. An element of a repeated list whose bytes, and those
 * of all before it, were seen in an earlier body of this owner comes back as the very same object, without parsing.
 * `admit` is told how many JSON values the body held, and may throw.
 */
export function parseBody(
  bytes: Buffer,
  owner: string,
  memory: ElementMemory,
  admit?: (values: number) => void,
): JsonObject {
  const small = bytes.length <= SMALL_BYTES ? parseSmall(bytes) : undefined;
  if (small) return small;
  const marked = FIRST_BYTES_OF_A_MARK.has(bytes[0] ?? 0);
  const scanner = new Scanner(marked ? Buffer.from(decodeText(bytes)) : bytes);
  if (!scanner.takes("{")) {
    throw new ProxyError("invalid_request", `The body must be a JSON object${bytes.length ? "" : ", but is empty"}.`);
  }
  memory.trim();
  const fields = items(scanner, "}", (): [string, Json] => {
    if (!scanner.sees('"')) throw scanner.malformed("expected a field's name");
    const name = String(parseValue(scanner, 1).value);
    scanner.expect(":");
    if (!REPEATED_LISTS.has(name) || !scanner.takes("[")) return [name, parseValue(scanner, 1).value];
    return [name, parseList(scanner, memory, memory.start(`${name} ${owner}`, bytes.length))];
  });
  scanner.skipWhitespace();
  if (scanner.at < scanner.bytes.length) throw scanner.malformed("expected the end");
  admit?.(scanner.values);
  return Object.fromEntries(fields);
}

/** `undefined` leaves the body to the scanner, which can say what is wrong with it. */
function parseSmall(bytes: Buffer): JsonObject | undefined {
  const text = bytes.toString();
  const shallow = text.length <= 2 * MAX_DEPTH || text.split(/[[{]/).length <= MAX_DEPTH;
  const value = shallow && !text.includes("\ufffd") && tryParse(text);
  return isObject(value) ? value : undefined;
}

function items<Item>(scanner: Scanner, close: string, read: () => Item): Item[] {
  const list: Item[] = [];
  if (scanner.takes(close)) return list;
  do list.push(read());
  while (scanner.takes(","));
  scanner.expect(close);
  return list;
}

function parseList(scanner: Scanner, memory: ElementMemory, start: Place | undefined): Json[] {
  const now = performance.now();
  let place = start;
  return items(scanner, "]", () => {
    scanner.skipWhitespace();
    const known = place && memory.find(place, scanner.bytes, scanner.at, now);
    if (known) {
      scanner.at += known.bytes.length;
      scanner.count(known.values);
      place = known;
      return known.value;
    }
    const parsed = parseValue(scanner, 2);
    // Only an object's bytes say where it ends: `12` also opens `123`.
    place = place && isObject(parsed.value) ? memory.add(place, parsed, now) : undefined;
    return parsed.value;
  });
}

/** The parser's own message would quote the prompt. */
function parseValue(scanner: Scanner, depth: number): { bytes: Buffer; value: Json; values: number } {
  const before = scanner.values;
  const bytes = scanner.value(depth);
  const start = scanner.at - bytes.length;
  if (!isUtf8(bytes)) throw scanner.malformed("text that is not UTF-8 in the value", start);
  const value = tryParse(bytes.toString());
  if (value === undefined) throw scanner.malformed("a malformed value", start);
  return { bytes, value, values: scanner.values - before };
}
