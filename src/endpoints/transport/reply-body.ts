import { type Json, ProxyError } from "../../chat/index.ts";
import { parseBounded } from "../../dialects/index.ts";
import { HEAP_BYTES, HeapShare } from "../../store/index.ts";

const MAX_REPLY_MB = 128;
const MAX_ERROR_BYTES = 2 ** 20;
/** The text, what is parsed from it, and what is written from that. */
const HEAP_PER_BYTE = 6;
const HEAP_PER_CHUNK = 200;
const PAUSE_BYTES = 256 * 1024;

/** Where the bytes come from. */
export interface Source {
  pause(): void;
  resume(): void;
  cancel(reason?: unknown): void;
}

/** A reply's bytes on their way to one reader. It does the little that is needed of a Node stream, at less cost. */
export class ReplyBody implements AsyncIterableIterator<Buffer> {
  readonly #source: Source;
  #chunks: Buffer[] = [];
  #unread = 0;
  #total = 0;
  #ended = false;
  #failure?: { readonly reason: unknown };
  #wake?: () => void;

  constructor(source: Source) {
    this.#source = source;
  }

  push(chunk: Buffer): void {
    if (this.#ended) return;
    this.#chunks.push(chunk);
    this.#unread += chunk.length;
    this.#total += chunk.length;
    if (this.#total > MAX_REPLY_MB * 1024 * 1024) {
      this.#source.cancel(new ProxyError("upstream", `the reply ran past ${MAX_REPLY_MB} MB and was cut off`));
    } else if (this.#unread > PAUSE_BYTES) this.#source.pause();
    this.#wake?.();
  }

  end(): void {
    this.#ended = true;
    this.#wake?.();
  }

  /** The reader gets what had arrived, and then the error. */
  fail(reason: unknown): void {
    if (!this.#ended) this.#failure = { reason };
    this.end();
  }

  /** The next bytes, once there are any. */
  async peek(): Promise<Buffer | undefined> {
    while (this.#chunks.length === 0) {
      if (this.#failure) throw this.#failure.reason;
      if (this.#ended) return undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    return this.#chunks[0];
  }

  async next(): Promise<IteratorResult<Buffer>> {
    if (!(await this.peek())) return { done: true, value: undefined };
    const value = joined(this.#chunks);
    this.#chunks = [];
    this.#unread = 0;
    if (!this.#ended) this.#source.resume();
    return { done: false, value };
  }

  async return(): Promise<IteratorResult<Buffer>> {
    if (!this.#ended) this.#source.cancel();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** All of it, as JSON or else as text. An error's body is read only so far, and `cleanError` sees it first. */
  async json(cleanError?: (text: string) => string): Promise<Json> {
    const whole = (await this.#collect(cleanError ? MAX_ERROR_BYTES : Number.POSITIVE_INFINITY)).toString();
    const text = whole.startsWith("\uFEFF") ? whole.slice(1) : whole;
    const cleaned = cleanError ? cleanError(text) : text;
    return parseBounded(cleaned, HEAP_BYTES / 8) ?? cleaned;
  }

  async #collect(enoughBytes: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    const share = new HeapShare();
    try {
      for await (const chunk of this) {
        chunks.push(chunk);
        if (this.#total > enoughBytes) break;
        if (!share.take(chunk.length * HEAP_PER_BYTE + HEAP_PER_CHUNK)) {
          throw new ProxyError("upstream", "the reply outgrew the proxy's memory and was cut off");
        }
      }
      return joined(chunks);
    } finally {
      share.release();
    }
  }
}

function joined(chunks: readonly Buffer[]): Buffer {
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}
