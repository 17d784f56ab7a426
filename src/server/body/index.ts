import type { IncomingMessage } from "node:http";
import { promisify } from "node:util";
import { brotliDecompress, unzip } from "node:zlib";
import { type JsonObject, ProxyError } from "../../chat/index.ts";
import { ElementMemory } from "./memory.ts";
import { parseBody } from "./parse.ts";

const MAX_BODY_BYTES = 64 * 2 ** 20;
const MAX_BYTES_ARRIVING = 4 * MAX_BODY_BYTES;
const STALL_MS = 10_000;
const REMEMBER_MS = 30 * 60_000;

const DECOMPRESSORS = new Map([
  ["gzip", promisify(unzip)],
  ["deflate", promisify(unzip)],
  ["br", promisify(brotliDecompress)],
]);

/** Reads request bodies within the limits, doing work only for the part of each that is new. */
export class BodyReader {
  readonly #memory = new ElementMemory();
  readonly #sweeper = setInterval(() => this.#memory.forget(performance.now() - REMEMBER_MS), 60_000).unref();
  #arriving = 0;

  async read(request: IncomingMessage, owner: string, maxBytes = MAX_BODY_BYTES): Promise<JsonObject> {
    if (Number(request.headers["content-length"]) > maxBytes) throw tooLarge(maxBytes);
    const bytes = await this.#receive(request, maxBytes);
    const encoding = request.headers["content-encoding"]?.toLowerCase() ?? "identity";
    return parseBody(
      encoding === "identity" ? bytes : await decompress(bytes, encoding, maxBytes),
      owner,
      this.#memory,
    );
  }

  close(): void {
    clearInterval(this.#sweeper);
  }

  #receive(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const finish = (error?: ProxyError): void => {
        clearTimeout(stall);
        request.off("data", onData).off("end", finish).off("close", onClose);
        this.#arriving -= size;
        if (error) reject(error);
        else resolve(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size));
      };
      const onData = (chunk: Buffer): void => {
        chunks.push(chunk);
        size += chunk.length;
        this.#arriving += chunk.length;
        stall.refresh();
        if (size > maxBytes) finish(tooLarge(maxBytes));
        else if (this.#arriving > MAX_BYTES_ARRIVING) finish(busy());
      };
      const onClose = (): void => finish(new ProxyError("cancelled", "The client left during its upload."));
      const stall = setTimeout(() => finish(stalled()), STALL_MS);
      if (request.destroyed) onClose();
      else request.on("data", onData).on("end", finish).on("close", onClose);
    });
  }
}

async function decompress(bytes: Buffer, encoding: string, maxBytes: number): Promise<Buffer> {
  const inflate = DECOMPRESSORS.get(encoding);
  if (!inflate) throw new ProxyError("invalid_request", `Content-Encoding ${encoding} is not supported. Use gzip.`);
  return inflate(bytes, { maxOutputLength: maxBytes }).catch((error: unknown) => {
    if (error instanceof RangeError) throw tooLarge(maxBytes);
    throw new ProxyError("invalid_request", `The body is not valid ${encoding}.`);
  });
}

function tooLarge(maxBytes: number): ProxyError {
  const limit = maxBytes >= 2 ** 20 ? `${maxBytes / 2 ** 20} MB` : `${maxBytes} bytes`;
  return new ProxyError("too_large", `The body is over the limit of ${limit}. Send less at once.`);
}

function stalled(): ProxyError {
  return new ProxyError("timeout_reading", `The upload stalled for ${STALL_MS / 1000} s. Send the request again.`);
}

function busy(): ProxyError {
  return new ProxyError("rate_limited", "Too many large uploads are under way. Try again.", { retryAfterMs: 1000 });
}
