import { hash } from "node:crypto";
import {
  type ChatRequest,
  DAY_MS,
  type Log,
  type Message,
  messageOf,
  type Part,
  type Reply,
  textOf,
} from "../../chat/index.ts";
import { requestDigest, toolsDigest } from "../../context/index.ts";
import type { Store, Table } from "../../store/index.ts";
import type { Job } from "../exchange.ts";
import { type Audience, reseal, type Sealed, sealedOf } from "./reseal.ts";

const TABLE = { name: "seals", maxRows: 50_000, ttlMs: 30 * DAY_MS };

/** One reply as the client sent it back: in some dialects, several messages. It is kept from turn to turn. */
interface Run {
  readonly conversation: string;
  /** How many replies come before it. */
  readonly ordinal: number;
  readonly messages: readonly Message[];
  /** `null` when the store has none. */
  sealed?: Sealed | null;
  resealed?: { readonly audience: string; readonly messages: readonly Message[] };
}

interface PlacedRun {
  readonly run: Run;
  /** The index of its first message in this request. */
  readonly start: number;
}

/** Returns reasoning and its signatures to the account that issued them, and keeps them from every other. */
export class Seals {
  readonly #table: Table<Sealed>;
  readonly #log: Log;
  readonly #runs = new WeakMap<Message, Run>();

  constructor(store: Store, log: Log) {
    this.#table = store.table(TABLE);
    this.#log = log;
  }

  async remember(job: Job, issuer: string, { parts }: Reply): Promise<void> {
    const sealed = sealedOf(parts, () => audienceOf(job, issuer));
    if (!sealed) return;
    const ordinal = job.shaped.request.messages.filter(endsRun).length;
    await this.#table.put(keyOf(job, ordinal, parts), sealed).catch(this.#onFault);
  }

  /** The job's request, as this issuer may and must see it. */
  async restore(job: Job, issuer: string): Promise<ChatRequest> {
    const { request } = job.shaped;
    const runs = this.#runsOf(job);
    await this.#load(job, runs);
    if (!runs.some(({ run }) => run.sealed)) return request;
    const audience = audienceOf(job, issuer);
    const label = JSON.stringify(audience);
    const pieces: (readonly Message[])[] = [];
    let copied = 0;
    for (const { run, start } of runs) {
      if (!run.sealed) continue;
      if (run.resealed?.audience !== label) {
        const resealed = reseal(run.messages, run.sealed, audience, request.dialect === "anthropic");
        run.resealed = { audience: label, messages: resealed };
      }
      pieces.push(request.messages.slice(copied, start), run.resealed.messages);
      copied = start + run.messages.length;
    }
    return { ...request, messages: [...pieces, request.messages.slice(copied)].flat() };
  }

  #runsOf({ shaped, conversation }: Job): PlacedRun[] {
    const { messages } = shaped.request;
    const runs: PlacedRun[] = [];
    let start = 0;
    messages.forEach((message, index) => {
      if (message.role !== "assistant") start = index + 1;
      if (!endsRun(message, index, messages)) return;
      let run = this.#runs.get(message);
      const same = run?.conversation === conversation.id && run.ordinal === runs.length;
      if (!run || !same || run.messages.some((each, at) => each !== messages[start + at])) {
        run = { conversation: conversation.id, ordinal: runs.length, messages: messages.slice(start, index + 1) };
        this.#runs.set(message, run);
      }
      runs.push({ run, start });
    });
    return runs;
  }

  async #load(job: Job, runs: readonly PlacedRun[]): Promise<void> {
    const unread = runs.filter(({ run }) => run.sealed === undefined).map(({ run }) => run);
    if (unread.length === 0) return;
    const keys = unread.map(({ ordinal, messages }) => keyOf(job, ordinal, messages.flatMap(partsOf)));
    const rows = await this.#table.getMany(keys).catch(this.#onFault);
    if (rows) for (const [index, run] of unread.entries()) run.sealed = rows[index] ?? null;
  }

  readonly #onFault = (error: unknown): undefined => {
    this.#log.warn({ error: messageOf(error) }, "reasoning signatures cannot be kept");
  };
}

function audienceOf({ shaped: { request, savedTokens } }: Job, issuer: string): Required<Audience> {
  return { issuer, masked: savedTokens.mask, head: requestDigest(request.system) + toolsDigest(request.tools) };
}

function partsOf(message: Message): readonly Part[] {
  return message.parts;
}

function endsRun(message: Message, index: number, messages: readonly Message[]): boolean {
  return message.role === "assistant" && messages[index + 1]?.role !== "assistant";
}

/** Tells the replies at one place apart, by what every client sends back. Ollama's clients drop call ids. */
function keyOf({ request, conversation }: Job, ordinal: number, parts: readonly Part[]): string {
  const call = parts.find((part) => part.type === "tool_call");
  const mark = call?.[request.dialect === "ollama" ? "name" : "id"] ?? textOf(parts).replace(/\s/g, "");
  return `${conversation.id}:${ordinal}:${hash("sha256", mark, "base64url").slice(0, 16)}`;
}
