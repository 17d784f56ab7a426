import { isAscii } from "node:buffer";
import type { IncomingMessage } from "node:http";
import { asArray, type JsonObject, ProxyError } from "../../chat/index.ts";
import { HEAP_BYTES, type HeapShare } from "../../store/index.ts";
import { ElementMemory } from "./memory.ts";
import { parseBody, REPEATED_LISTS } from "./parse.ts";
import { busy, MAX_BODY_BYTES, Uploads } from "./upload.ts";

const REMEMBER_MS = 30 * 60_000;
/** A JSON value, with all that is decoded, hashed and encoded from it. */
const HEAP_PER_VALUE = 300;
/** A message or a tool also has an entry wherever work on it is reused. */
const HEAP_PER_ELEMENT = 3000;
/** Passing copies of a body up to this size need no room of their own, since only one request works at a time. */
const ORDINARY_BYTES = 2 * 2 ** 20;

/** Reads request bodies within the limits, doing work only for the part of each that is new. */
export class BodyReader {
  readonly #uploads = new Uploads();
  readonly #memory = new ElementMemory();
  readonly #sweeper = setInterval(() => this.#memory.forget(performance.now() - REMEMBER_MS), 60_000).unref();

  /** Takes from `share` what the body will need of the heap until it is answered. */
  async read(
    request: IncomingMessage,
    owner: string,
    share: HeapShare,
    maxBytes = MAX_BODY_BYTES,
  ): Promise<JsonObject> {
    const bytes = await this.#uploads.receive(request, maxBytes);
    reserve(share, heapForText(bytes));
    const body = parseBody(bytes, owner, this.#memory, (values) => reserve(share, values * HEAP_PER_VALUE));
    for (const list of REPEATED_LISTS) reserve(share, asArray(body[list]).length * HEAP_PER_ELEMENT);
    return body;
  }

  close(): void {
    clearInterval(this.#sweeper);
  }
}

/** One character beyond Latin-1 doubles a string. Translating and storing a large one takes three more copies. */
function heapForText(bytes: Buffer): number {
  if (bytes.length <= ORDINARY_BYTES) return 2 * bytes.length;
  return 4 * bytes.length * (isAscii(bytes) && !bytes.includes("\\u") ? 1 : 2);
}

function reserve(share: HeapShare, bytes: number): void {
  if (share.take(bytes)) return;
  if (share.couldTake(bytes)) throw busy();
  const problem = `The body is too large for this proxy's heap of ${Math.round(HEAP_BYTES / 2 ** 20)} MB`;
  throw new ProxyError("too_large", `${problem}. Send less, or raise it with NODE_OPTIONS=--max-old-space-size=2048.`);
}
