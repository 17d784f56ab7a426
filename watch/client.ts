import { hostname } from "node:os";
import { basename } from "node:path";
import { Agent, request } from "undici";
import { asObject, asString, isArray, messageOf, tryParse } from "../src/chat/index.ts";
import { ConfigError } from "../src/config/index.ts";
import {
  HEARTBEAT_MS,
  hashText,
  isProjectName,
  PROJECT_NAME_RULE,
  type Push,
  type PushReply,
} from "../src/context/projects/index.ts";
import type { WatchOptions } from "./options.ts";

const TIMEOUT_MS = 30_000;
/** One connection, which outlasts the pause between two heartbeats, so that its end tells of the proxy's. */
const CONNECTION = {
  connections: 1,
  keepAliveTimeout: 2 * HEARTBEAT_MS,
  connectTimeout: 5000,
  headersTimeout: TIMEOUT_MS,
  bodyTimeout: TIMEOUT_MS,
};

/** A push that failed. Without a status, no answer came. */
export class PushError extends Error {
  override name = "PushError";
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }

  /** Whether the same push may succeed later with nobody's help. */
  get passing(): boolean {
    return this.status === undefined || this.status >= 500 || this.status === 408 || this.status === 429;
  }
}

/** One folder's connection to the proxy's context API. */
export class ContextClient {
  project: string;
  readonly #root: string;
  readonly #options: WatchOptions;
  readonly #machine = hostname();
  readonly #dispatcher = new Agent(CONNECTION);
  readonly #aborted = new AbortController();
  #watching: boolean;
  #accepted = false;

  constructor(root: string, options: WatchOptions, watching: boolean) {
    this.project = options.project ?? nameAfter(root);
    if (!isProjectName(this.project)) {
      throw new ConfigError(`"${this.project}" cannot name a project. Give --project ${PROJECT_NAME_RULE}.`);
    }
    this.#root = root;
    this.#options = options;
    this.#watching = watching;
  }

  /** Makes sure of the project's name. One that was not chosen by the user gives way to another folder's. */
  async claim(): Promise<void> {
    const { project: chosen, report } = this.#options;
    try {
      const { taken_from } = await this.push({ take_over: chosen !== undefined });
      if (taken_from) report(`Project "${this.project}" was the folder ${taken_from}. It is now this one.`);
    } catch (error) {
      if (chosen !== undefined || !(error instanceof PushError) || error.status !== 409) throw error;
      this.project = `${nameAfter(this.#root)}-${hashText(`${this.#machine}:${this.#root}`).slice(0, 6)}`;
      await this.push({});
      report(`${error.message} This folder goes by "${this.project}".`);
    }
  }

  async push(
    part: Partial<Pick<Push, "manifest" | "changes" | "take_over">>,
    signal: AbortSignal = this.#aborted.signal,
  ): Promise<PushReply> {
    const body = { project: this.project, root: this.#root, machine: this.#machine, watching: this.#watching, ...part };
    const { status, text } = await this.#post(JSON.stringify(body), signal);
    const reply = asObject(tryParse(text));
    this.#accepted = status === 200 && typeof reply.version === "string" && isArray(reply.need);
    if (this.#accepted) return reply as PushReply;
    const said = asString(asObject(reply.error).message);
    if (status === 401)
      throw new PushError(`${this.#origin} wants a valid key. Set DELTAPROXY_API_KEY to one of its keys.`, status);
    if (said && status !== 404) throw new PushError(said.slice(0, 500), status);
    throw new PushError(`${this.#origin} answered ${status}, and not as deltaproxy does. Check --proxy.`, status);
  }

  /** Calls back whenever the connection ends, as it does when the proxy stops. */
  onHangUp(listener: () => void): void {
    this.#dispatcher.on("disconnect", listener);
  }

  /** Ends a push that is under way, and fails later ones. */
  abort(): void {
    this.#aborted.abort();
  }

  /** Tells the proxy that nobody watches any more, if it is there to be told, and lets go of the connection. */
  async close(): Promise<void> {
    if (this.#watching && this.#accepted) {
      this.#watching = false;
      await this.push({}, AbortSignal.timeout(1000)).catch(() => undefined);
    }
    await this.#dispatcher.destroy();
  }

  /** The URL's path may hold a key, so only this much is shown. */
  get #origin(): string {
    return new URL(this.#options.proxyUrl).origin;
  }

  async #post(body: string, signal: AbortSignal): Promise<{ status: number; text: string }> {
    const { proxyUrl, key: given } = this.#options;
    const key = typeof given === "function" ? given() : given;
    const headers = { "content-type": "application/json", ...(key && { authorization: `Bearer ${key}` }) };
    const url = `${proxyUrl.replace(/\/$/, "")}/v1/context/delta`;
    try {
      const reply = await request(url, { method: "POST", headers, body, signal, dispatcher: this.#dispatcher });
      return { status: reply.statusCode, text: await reply.body.text() };
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
      throw new PushError(
        `No proxy answers at ${this.#origin} (${cause}). Start deltaproxy, or give its URL with --proxy.`,
      );
    }
  }
}

/** The folder's own name, as near as a header can carry it. */
function nameAfter(root: string): string {
  const unaccented = basename(root).normalize("NFKD").replace(/\p{M}/gu, "");
  const name = unaccented
    .replace(/[^ -~]+/g, "-")
    .slice(0, 90)
    .trim();
  return /[A-Za-z0-9]/.test(name) ? name : "project";
}
