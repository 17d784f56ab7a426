import type { IncomingMessage } from "node:http";
import type { Transform } from "node:stream";
import { createBrotliDecompress, createUnzip } from "node:zlib";
import { ProxyError } from "../../chat/index.ts";

export const MAX_BODY_BYTES = 64 * 2 ** 20;
const MAX_BYTES_ARRIVING = 4 * MAX_BODY_BYTES;
const STALL_MS = 10_000;
/** A chunk costs the heap far more than a byte, and a client may send them a byte at a time. */
const CHUNKS_PER_BLOCK = 1024;

const DECOMPRESSORS = new Map<string, () => Transform>([
  ["gzip", createUnzip],
  ["deflate", createUnzip],
  ["br", createBrotliDecompress],
]);

/** The bodies that are on their way in. A compressed one counts by what it unpacks to. */
export class Uploads {
  #arriving = 0;

  receive(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      if (Number(request.headers["content-length"]) > maxBytes) throw tooLarge(maxBytes);
      const encoding = request.headers["content-encoding"]?.toLowerCase() ?? "identity";
      const unpacker = encoding === "identity" ? undefined : decompressor(encoding);
      const source = unpacker ? request.pipe(unpacker) : request;
      const blocks: Buffer[] = [];
      const chunks: Buffer[] = [];
      let size = 0;
      const finish = (error?: ProxyError): void => {
        clearTimeout(stall);
        source.off("data", onData).off("end", finish);
        request.off("close", onClose);
        if (unpacker) request.unpipe(unpacker.destroy());
        this.#arriving -= size;
        const all = [...blocks.splice(0), ...chunks.splice(0)];
        if (error) reject(error);
        else resolve(all.length === 1 && all[0] ? all[0] : Buffer.concat(all, size));
        size = 0;
      };
      const onData = (chunk: Buffer): void => {
        if (chunks.push(chunk) === CHUNKS_PER_BLOCK) blocks.push(Buffer.concat(chunks.splice(0)));
        size += chunk.length;
        this.#arriving += chunk.length;
        stall.refresh();
        if (size > maxBytes) finish(tooLarge(maxBytes));
        else if (this.#arriving > MAX_BYTES_ARRIVING) finish(busy());
      };
      const onClose = (): void => {
        if (!request.readableEnded) finish(new ProxyError("cancelled", "The client left during its upload."));
      };
      // When it was the proxy that was busy, the client's bytes are waiting, and are read before the next immediate.
      const stall = setTimeout(() => {
        const before = size;
        setImmediate(() => size === before && finish(stalled()));
      }, STALL_MS);
      unpacker?.on("error", () => finish(new ProxyError("invalid_request", `The body is not valid ${encoding}.`)));
      source.on("data", onData).on("end", finish);
      if (request.destroyed) onClose();
      else request.on("close", onClose);
    });
  }
}

function decompressor(encoding: string): Transform {
  const create = DECOMPRESSORS.get(encoding);
  if (!create) throw new ProxyError("invalid_request", `Content-Encoding ${encoding} is not supported. Use gzip.`);
  return create();
}

function tooLarge(maxBytes: number): ProxyError {
  const limit = maxBytes >= 2 ** 20 ? `${maxBytes / 2 ** 20} MB` : `${maxBytes} bytes`;
  return new ProxyError("too_large", `The body is over the limit of ${limit}. Send less at once.`);
}

function stalled(): ProxyError {
  return new ProxyError("timeout_reading", `The upload stalled for ${STALL_MS / 1000} s. Send the request again.`);
}

export function busy(): ProxyError {
  return new ProxyError("rate_limited", "Too many large requests are under way. Try again.", { retryAfterMs: 1000 });
}
