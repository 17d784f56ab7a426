import { once } from "node:events";
import type { ServerResponse } from "node:http";
import type { RecordedRequest } from "../prompt.ts";

type Headers = Readonly<Record<string, string>>;

/** The reply side of one exchange. Every wait ends early when the client leaves. */
export class Wire {
  readonly #response: ServerResponse;
  readonly #request: RecordedRequest;
  #dropped = false;

  constructor(response: ServerResponse, request: RecordedRequest) {
    this.#response = response;
    this.#request = request;
    response.once("close", () => {
      request.aborted = !response.writableEnded && !this.#dropped;
    });
  }

  get isOpen(): boolean {
    return !this.#response.destroyed;
  }

  begin(status: number, type: string, headers: Headers = {}): void {
    if (!this.isOpen) return;
    this.#request.status = status;
    this.#response.setHeader("content-type", type).writeHead(status, headers);
  }

  json(status: number, body: unknown, headers?: Headers): void {
    const text = JSON.stringify(body);
    this.begin(status, "application/json", { "content-length": String(Buffer.byteLength(text)), ...headers });
    this.end(text);
  }

  /** Resolves once the connection can take more. */
  async write(data: string | Uint8Array): Promise<void> {
    if (this.isOpen && !this.#response.write(data)) await this.#either((done) => this.#response.once("drain", done));
  }

  end(data = ""): void {
    this.#response.end(data);
  }

  /** Closes the connection under the reply. Clients discard what they have not read by then, so they get a moment. */
  async cut(): Promise<void> {
    await this.pause(25);
    this.#dropped = true;
    this.#response.socket?.end();
  }

  reset(): void {
    this.#dropped = true;
    this.#response.socket?.resetAndDestroy();
  }

  async pause(ms: number | undefined): Promise<void> {
    if (!ms) return;
    let timer: NodeJS.Timeout | undefined;
    await this.#either((done) => {
      timer = setTimeout(done, ms);
    });
    clearTimeout(timer);
  }

  async wait(gate: Promise<unknown> | undefined): Promise<void> {
    if (gate) await this.#either((done) => gate.then(done, done));
  }

  /** Waits for what `start` begins, or for the connection to close. */
  async #either(start: (done: () => void) => unknown): Promise<void> {
    if (!this.isOpen) return;
    const finished = new AbortController();
    start(() => finished.abort());
    await once(this.#response, "close", { signal: finished.signal }).catch(() => undefined);
  }
}
