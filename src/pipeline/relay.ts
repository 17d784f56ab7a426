import { addEvent, type ChatEvent, isContent, isObject, type JsonObject, ProxyError } from "../chat/index.ts";
import { type Back, type Frame, frameSplitter, upstreamFailure } from "../dialects/index.ts";
import type { Incoming } from "../endpoints/index.ts";
import { HeapShare } from "../store/index.ts";
import type { ModelCall } from "./model-call.ts";
import type { Piece, Recipient, WholeReply } from "./recipient.ts";

const MAX_STREAM_BYTES = 64 * 2 ** 20;
const MAX_HELD_BYTES = 16 * 2 ** 20;
/** Estimates: of bytes that wait to be passed on, split into frames; and of the reply, which is kept to its end. */
const HEAP_PER_HELD_BYTE = 16;
const HEAP_PER_EVENT = 100;
const HEAP_PER_CHARACTER = 6;
const DRAIN_MS = 2000;
const PEEK_BYTES = 512;

export interface RelayOptions {
  readonly call: ModelCall;
  readonly back: Back;
  readonly recipient: Recipient;
  /** The client wants events as they come. Otherwise all is held, so a reply that breaks off can still fall back. */
  readonly stream: boolean;
  readonly sameDialect: boolean;
  /** Undoes what was adapted for the model. */
  readonly restore: { push(events: readonly ChatEvent[]): readonly ChatEvent[] };
  /** Called once, before anything is passed on. */
  readonly commit: () => void;
}

/** Carries one reply from the upstream to the recipient, holding everything back until the first real content. */
export class Relay {
  readonly #options: RelayOptions;
  readonly #heldShare = new HeapShare();
  readonly #replyShare = new HeapShare();
  #held: Piece[] = [];
  #hasContent = false;
  #committed = false;

  constructor(options: RelayOptions) {
    this.#options = options;
  }

  /** Reads up to the reply's end, which stays held until `flush`. */
  async read(incoming: Incoming): Promise<{ reply: WholeReply; source?: JsonObject }> {
    const reading = (await this.#isStream(incoming)) ? this.#readStream(incoming) : this.#readWhole(incoming);
    const source = await reading.finally(() => {
      this.#heldShare.release();
      this.#replyShare.release();
    });
    const { reply } = this.#options.call;
    const { usage, stop } = reply;
    if (!usage || !stop) throw new ProxyError("upstream", "the reply was cut off before its end");
    return { reply: { ...reply, usage, stop }, source: this.#options.sameDialect ? source : undefined };
  }

  flush(): Promise<void> | undefined {
    const { recipient, call, commit } = this.#options;
    if (!this.#committed) commit();
    this.#committed = true;
    const pieces = this.#held;
    this.#held = [];
    this.#heldShare.release();
    return recipient.relay(pieces, call.deadline.signal);
  }

  /** Some servers ignore `stream`, and some give no content type or the wrong one, so the first bytes count most. */
  async #isStream({ headers, body }: Incoming): Promise<boolean> {
    const { stream, back } = this.#options;
    const type = String(headers["content-type"]);
    const start = (await body.peek())?.toString("utf8", 0, PEEK_BYTES).trimStart() ?? "";
    // Indented JSON, whose first line is no value.
    if (/^\{\s*\n/.test(start)) return false;
    if (back.framing === "ndjson") return stream || type.includes("ndjson") || /"done": ?false/.test(start);
    if (start.startsWith("{")) return false;
    return /^(data|event):/.test(start) || type.includes("event-stream") || (stream && !type.includes("json"));
  }

  async #readWhole(incoming: Incoming): Promise<JsonObject> {
    const { back } = this.#options;
    const body = await incoming.json();
    if (!isObject(body)) throw upstreamFailure(back.dialect, 200, body);
    this.#take(back.decode(body));
    return body;
  }

  async #readStream(incoming: Incoming): Promise<undefined> {
    const { back, call } = this.#options;
    const splitter = frameSplitter(back.framing);
    const reader = back.stream();
    const reads = incoming.body[Symbol.asyncIterator]();
    for (let bytes = 0, passedOn = 0; ; ) {
      const { done, value } = await reads.next();
      const frames = done ? splitter.end() : splitter.push(value);
      for (const frame of frames) if (!call.reply.stop) this.#take(reader.read(frame), frame);
      if (done) return call.reply.stop ? undefined : this.#take(reader.end());
      if (call.reply.stop) return void drain(reads, call);
      bytes += value.length;
      if (bytes > MAX_STREAM_BYTES || bytes - passedOn > MAX_HELD_BYTES) {
        throw new ProxyError("upstream", `the reply did not end within ${Math.round(bytes / 2 ** 20)} MB`);
      }
      reserve(this.#heldShare, value.length * HEAP_PER_HELD_BYTE);
      if (!this.#hasContent || !this.#options.stream || frames.length === 0) continue;
      passedOn = bytes;
      await this.#passOn();
    }
  }

  async #passOn(): Promise<void> {
    const { deadline } = this.#options.call;
    deadline.waitingForClient = true;
    await this.flush();
    deadline.waitingForClient = false;
    deadline.heard(true);
  }

  #take(received: readonly ChatEvent[], frame?: Frame): undefined {
    const { call, restore, sameDialect } = this.#options;
    call.heard(received.some(isContent));
    reserve(this.#replyShare, received.reduce(addHeap, 0));
    const events: ChatEvent[] = [];
    for (const event of restore.push(received)) {
      // Agents compact by the usage that they are told, so a reply never ends without one.
      const unreported = event.type === "stop" && !call.reply.usage;
      for (const each of unreported ? [{ type: "usage", usage: call.estimateUsage() } as const, event] : [event]) {
        addEvent(call.reply, each);
        events.push(each);
      }
      this.#hasContent ||= isContent(event);
    }
    this.#held.push({ events, source: sameDialect ? frame : undefined });
  }
}

function addHeap(sum: number, event: ChatEvent): number {
  const text = "text" in event ? event.text : JSON.stringify(event);
  return sum + HEAP_PER_EVENT + text.length * HEAP_PER_CHARACTER;
}

function reserve(share: HeapShare, bytes: number): void {
  if (!share.take(bytes)) throw new ProxyError("upstream", "the reply outgrew the proxy's memory and was cut off");
}

/** Reads what follows the last event, so that the connection can be used again. */
async function drain(reads: AsyncIterator<Buffer>, call: ModelCall): Promise<void> {
  const timer = setTimeout(() => call.deadline.abort(new ProxyError("cancelled", "the reply had ended")), DRAIN_MS);
  try {
    while (!(await reads.next()).done);
  } catch {
    // The reply was complete, so only the connection is lost.
  } finally {
    clearTimeout(timer);
  }
}
