import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";

/** A reply without end: `opening`, then `piece` again and again. */
export interface Flood {
  readonly status?: number;
  readonly type: string;
  readonly opening?: string;
  readonly piece: string;
  /** Between pieces. Without it they come as fast as they are read. */
  readonly pauseMs?: number;
}

const USAGE = { prompt_tokens: 1, completion_tokens: 1 };
const REPLY = JSON.stringify({ choices: [{ message: { content: "Seen." }, finish_reason: "stop" }], usage: USAGE });
const BURST_BYTES = 2 ** 16;

export async function* endless({ opening = "", piece, pauseMs }: Omit<Flood, "type">): AsyncGenerator<Buffer> {
  const burst = Buffer.from(pauseMs ? piece : piece.repeat(Math.ceil(BURST_BYTES / piece.length)));
  yield Buffer.from(opening);
  for (;;) {
    if (pauseMs) await sleep(pauseMs);
    yield burst;
  }
}

/** A Chat Completions upstream that swallows any request unread, and answers in one word unless given a flood. */
export async function startFirehose(flood?: Flood) {
  let open = 0;
  const server = createServer({ keepAliveTimeout: 120_000 }, async (request, response) => {
    if (request.method === "GET") return void response.end("{}");
    open++;
    response.on("close", () => open--);
    await new Promise((resolve) => request.resume().on("close", resolve));
    response.writeHead(flood?.status ?? 200, { "content-type": flood?.type ?? "application/json" });
    if (flood) await pipeline(Readable.from(endless(flood), { objectMode: false }), response).catch(() => undefined);
    else response.end(REPLY);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  const models = { m: { tier: "deep", context_window: 1_000_000, price: { input: 0.001, output: 0.001 } } };
  return {
    endpoint: { protocol: "openai-chat", url, models },
    /** Calls that the proxy has not yet hung up on. */
    open: () => open,
    close(): void {
      server.close().closeAllConnections();
    },
  };
}
