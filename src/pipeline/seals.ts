import { hash } from "node:crypto";
import {
  type ChatRequest,
  type Log,
  type Message,
  messageOf,
  type Part,
  type ReasoningPart,
  type Reply,
  type Seal,
  textOf,
  withParts,
} from "../chat/index.ts";
import type { Store, Table } from "../store/index.ts";
import type { Job } from "./exchange.ts";

const TABLE = { name: "seals", maxRows: 50_000, ttlMs: 30 * 86_400_000 };

/** What a reply carried that its client may drop, or may show to the wrong service. */
interface Sealed {
  readonly issuer: string;
  /** Claude's signatures cover the prompt before them, so they hold only while the same results are masked. */
  readonly masked?: number;
  readonly reasoning: readonly ReasoningPart[];
  /** By the call's place in the reply. */
  readonly calls: readonly (Seal | null)[];
}

/** One reply as the client sent it back: in some dialects, several messages. */
interface Run {
  readonly messages: readonly Message[];
  readonly place: string;
  /** `null` when the store has none. */
  sealed?: Sealed | null;
  restored?: { readonly audience: string; readonly messages: readonly Message[] };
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
    const calls = parts.flatMap((part) => (part.type === "tool_call" ? [part.seal ?? null] : []));
    // Only a tool turn needs its reasoning again.
    const reasoning = calls.length > 0 ? parts.filter((part) => part.type === "reasoning") : [];
    if (reasoning.length === 0 && !parts.some(sealOf)) return;
    const coversPrompt = parts.some((part) => sealOf(part)?.dialect === "anthropic");
    const masked = coversPrompt ? job.shaped.savedTokens.mask : undefined;
    const replies = job.shaped.request.messages.filter(endsRun).length;
    const key = keyOf(job, `${job.conversation.id}:${replies}`, parts);
    await this.#table.put(key, { issuer, masked, reasoning, calls }).catch(this.#onFault);
  }

  /** The job's request, as this issuer may and must see it. */
  async restore(job: Job, issuer: string): Promise<ChatRequest> {
    const { request, savedTokens } = job.shaped;
    const pieces = this.#split(job);
    await this.#load(job, pieces.filter(isUnread));
    const audience = `${issuer}:${savedTokens.mask}`;
    const messages: Message[] = [];
    for (const piece of pieces) {
      if (!("place" in piece)) messages.push(piece);
      else {
        if (piece.restored?.audience !== audience) {
          piece.restored = { audience, messages: restored(piece, issuer, savedTokens.mask) };
        }
        messages.push(...piece.restored.messages);
      }
    }
    return { ...request, messages };
  }

  #split(job: Job): (Message | Run)[] {
    const { messages } = job.shaped.request;
    const pieces: (Message | Run)[] = [];
    let start = 0;
    let replies = 0;
    for (const [index, message] of messages.entries()) {
      if (endsRun(message, index, messages)) {
        pieces.push(this.#run(message, messages.slice(start, index + 1), `${job.conversation.id}:${replies++}`));
      } else if (message.role === "assistant") continue;
      else pieces.push(message);
      start = index + 1;
    }
    return pieces;
  }

  #run(last: Message, messages: readonly Message[], place: string): Run {
    const known = this.#runs.get(last);
    if (known?.place === place && messages.every((message, index) => message === known.messages[index])) return known;
    const run = { messages, place };
    this.#runs.set(last, run);
    return run;
  }

  async #load(job: Job, runs: readonly Run[]): Promise<void> {
    if (runs.length === 0) return;
    const keys = runs.map(({ place, messages }) => keyOf(job, place, messages.flatMap(partsOf)));
    const rows = await this.#table.getMany(keys).catch(this.#onFault);
    for (const [index, run] of runs.entries()) {
      if (rows) Object.assign(run, { sealed: rows[index] ?? null, restored: undefined });
    }
  }

  readonly #onFault = (error: unknown): undefined => {
    this.#log.warn({ error: messageOf(error) }, "reasoning signatures cannot be kept");
  };
}

const partsOf = (message: Message): readonly Part[] => message.parts;
const sealOf = (part: Part): Seal | undefined => ("seal" in part ? part.seal : undefined);
const isUnread = (piece: Message | Run): piece is Run => "place" in piece && piece.sealed === undefined;

function endsRun(message: Message, index: number, messages: readonly Message[]): boolean {
  return message.role === "assistant" && messages[index + 1]?.role !== "assistant";
}

/** Tells the replies at one place apart, by what every client sends back. Ollama's clients drop call ids. */
function keyOf({ request }: Job, place: string, parts: readonly Part[]): string {
  const call = parts.find((part) => part.type === "tool_call");
  const mark = call?.[request.dialect === "ollama" ? "name" : "id"] ?? textOf(parts).replace(/\s/g, "");
  return `${place}:${hash("sha256", mark, "base64url").slice(0, 16)}`;
}

function restored({ messages, sealed }: Run, issuer: string, masked: number): readonly Message[] {
  if (!sealed) return messages;
  if (sealed.issuer !== issuer || (sealed.masked ?? masked) !== masked) return rewritten(messages, unsealed);
  if (messages.some((message) => message.parts.some(sealOf))) return messages;
  const keepsReasoning = !sealed.reasoning.some(sealOf) && messages.flatMap(partsOf).some(isReasoning);
  const missing = keepsReasoning ? [] : sealed.reasoning.map((part) => ({ ...part, restored: true }));
  const calls = [...sealed.calls];
  return rewritten(messages, (part) => {
    if (isReasoning(part)) return keepsReasoning || sealed.reasoning.length === 0 ? [part] : [];
    const seal = part.type === "tool_call" && calls.shift();
    return [...missing.splice(0), seal ? { ...part, seal } : part];
  });
}

function isReasoning(part: Part): part is ReasoningPart {
  return part.type === "reasoning";
}

function unsealed(part: Part): Part[] {
  if (!sealOf(part)) return [part];
  return part.type === "tool_call"
    ? [{ type: "tool_call", id: part.id, name: part.name, arguments: part.arguments }]
    : [];
}

function rewritten(messages: readonly Message[], rewrite: (part: Part) => Part[]): Message[] {
  return messages
    .map((message) => withParts(message, message.parts.flatMap(rewrite)))
    .filter((message) => message.parts.length > 0 || !message.edited);
}
