import { ProxyError } from "../../chat/index.ts";

export const MAX_DEPTH = 200;
/** Each costs some 60 bytes once parsed, so a body of nothing but `{},` would otherwise take a gigabyte. */
export const MAX_VALUES = 500_000;

const code = (character: string): number => character.charCodeAt(0);
const [QUOTE, BACKSLASH, COMMA, SPACE] = [code('"'), code("\\"), code(","), code(" ")];
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = [code("{"), code("}"), code("["), code("]")];
const WHITESPACE = new Set([..." \t\r\n"].map(code));

/** Finds where JSON values end without building them, and enforces the limits on their shape. */
export class Scanner {
  readonly bytes: Buffer;
  at = 0;
  #values = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  /** Whether this character comes next, whitespace aside. */
  sees(character: string): boolean {
    this.skipWhitespace();
    return this.bytes[this.at] === code(character);
  }

  takes(character: string): boolean {
    const seen = this.sees(character);
    if (seen) this.at++;
    return seen;
  }

  expect(character: string): void {
    if (!this.takes(character)) throw this.malformed(`expected ${character}`);
  }

  skipWhitespace(): void {
    while (WHITESPACE.has(this.bytes[this.at] ?? 0)) this.at++;
  }

  /** Moves past the next value, which lies `depth` levels down, and gives its bytes. It may still be malformed. */
  value(depth: number): Buffer {
    this.skipWhitespace();
    const { bytes, at: start } = this;
    this.count(1);
    for (let level = depth; this.at < bytes.length; ) {
      const byte = bytes[this.at] ?? 0;
      const closes = byte === CLOSE_OBJECT || byte === CLOSE_ARRAY;
      if (level === depth && (closes || byte === COMMA || byte <= SPACE)) break;
      this.at++;
      if (byte === QUOTE) this.#skipString();
      else if (byte === COMMA) this.count(1);
      else if (closes) level--;
      else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) this.#open(++level);
      if (level === depth && (closes || byte === QUOTE)) break;
    }
    return bytes.subarray(start, this.at);
  }

  get values(): number {
    return this.#values;
  }

  count(values: number): void {
    this.#values += values;
    if (this.#values > MAX_VALUES) {
      throw new ProxyError("invalid_request", `The body holds over ${MAX_VALUES} JSON values. Send less at once.`);
    }
  }

  malformed(problem: string, at = this.at): ProxyError {
    return new ProxyError("invalid_request", `The body is not valid JSON: ${problem} at byte ${at}.`);
  }

  #open(level: number): void {
    this.count(1);
    if (level > MAX_DEPTH) throw new ProxyError("invalid_request", `The body is nested over ${MAX_DEPTH} deep.`);
  }

  #skipString(): void {
    const { bytes } = this;
    for (let quote = bytes.indexOf(QUOTE, this.at); quote >= 0; quote = bytes.indexOf(QUOTE, quote + 1)) {
      let before = quote - 1;
      while (bytes[before] === BACKSLASH) before--;
      if ((quote - before) % 2 === 1) {
        this.at = quote + 1;
        return;
      }
    }
    throw this.malformed("a string never ends", this.at - 1);
  }
}
