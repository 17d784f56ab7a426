import type { ChatEvent } from "../../chat/index.ts";
import type { Model } from "../../endpoints/index.ts";
import type { Job } from "../exchange.ts";
import type { Answer, Piece, Recipient, Served, WholeReply } from "../recipient.ts";
import { enterSaving, markServed } from "./hit.ts";

/** Calls models for the job until one has answered the recipient. */
export type CallModels = (job: Job, recipient: Recipient) => Promise<void>;

export interface SharedCallOptions {
  /** The request that the call is made for. */
  readonly job: Job;
  readonly callModels: CallModels;
  /** Called once no further request may join. */
  readonly onClosed: () => void;
  /** Gets a reply that its events tell in full. */
  readonly keep: (reply: WholeReply, model: Model) => Promise<void>;
}

interface Member {
  readonly job: Job;
  readonly recipient: Recipient;
}

/** Given to a recipient that is not waited for. */
const NO_WAIT = AbortSignal.abort();

/** One call that answers every identical request which arrives while it runs. It stops when all of them have left. */
export class SharedCall implements Recipient {
  readonly #options: SharedCallOptions;
  readonly #controller = new AbortController();
  readonly #members = new Set<Member>();
  /** For those who join late. */
  readonly #events: ChatEvent[] = [];
  readonly #writes: Promise<void>[] = [];
  #opening?: { readonly served: Served; readonly model: Model };
  #running?: Promise<void>;
  #onJoin?: () => void;

  constructor(options: SharedCallOptions) {
    this.#options = options;
  }

  /** Ends as the call does, or as soon as this request leaves it to others. The first to join starts the call. */
  join(job: Job, recipient: Recipient): Promise<void> {
    job.signal.throwIfAborted();
    const member = { job, recipient };
    this.#members.add(member);
    this.#catchUp(member);
    this.#onJoin?.();
    this.#running ??= this.#run();
    const running = this.#running;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#members.delete(member);
        if (this.#members.size > 0) reject(job.signal.reason);
        else this.#stop(job.signal.reason);
      };
      job.signal.addEventListener("abort", leave);
      running.then(resolve, reject).finally(() => job.signal.removeEventListener("abort", leave));
    });
  }

  open(served: Served): void {
    const model = this.#options.job.plan.candidates[served.fallbackIndex]?.model;
    this.#opening = model && { served, model };
    for (const member of this.#members) this.#catchUp(member);
  }

  /** A lone client that is behind holds up the upstream, as ever. One of several must not hold up the rest. */
  relay(pieces: readonly Piece[], signal: AbortSignal): Promise<void> | undefined {
    const events = pieces.flatMap((piece) => piece.events);
    for (const event of events) this.#events.push(event);
    const alone = this.#members.size === 1;
    let behind: Promise<void> | undefined;
    for (const { job, recipient } of this.#members) {
      behind = recipient.relay(job === this.#options.job ? pieces : [{ events }], alone ? signal : NO_WAIT);
      behind?.catch(() => undefined);
    }
    if (!alone || !behind) return undefined;
    return new Promise((resolve, reject) => {
      this.#onJoin = resolve;
      behind.then(resolve, reject);
    });
  }

  finish(answer: Answer): void {
    const { job: first, onClosed, keep } = this.#options;
    const { reply } = answer;
    const model = this.#opening?.model;
    onClosed();
    if (!model) return;
    if (!this.#events.some(({ type }) => type === "opaque")) this.#writes.push(keep(reply, model));
    // The call is a saving for all but one of those who stayed.
    const [payer] = this.#members;
    for (const member of this.#members) {
      const { job, recipient } = member;
      if (member !== payer) this.#writes.push(enterSaving(job, model, "exact", reply.usage));
      recipient.finish(job === first ? answer : { reply, cost: member === payer ? answer.cost : job.record.cost });
    }
  }

  async #run(): Promise<void> {
    const { job, callModels, onClosed } = this.#options;
    try {
      await callModels({ ...job, signal: this.#controller.signal }, this);
    } finally {
      onClosed();
      this.#handOverCost();
      await Promise.all(this.#writes);
    }
  }

  #stop(reason: unknown): void {
    this.#options.onClosed();
    this.#controller.abort(reason);
  }

  /** The first request's record has been logged and counted if it left early, so the cost shows on the next. */
  #handOverCost(): void {
    const { record } = this.#options.job;
    const [heir] = this.#members;
    if (!heir || heir.job.record === record) return;
    Object.assign(heir.job.record, { cost: heir.job.record.cost + record.cost, usage: record.usage });
    Object.assign(record, { cost: 0, usage: undefined });
  }

  #catchUp({ job, recipient }: Member): void {
    if (!this.#opening) return;
    const { served, model } = this.#opening;
    const isFirst = job === this.#options.job;
    if (!isFirst) markServed(job, model, "exact", "shares the call of an identical request");
    recipient.open(isFirst ? served : { ...served, attempts: 0 });
    if (this.#events.length > 0) recipient.relay([{ events: this.#events }], NO_WAIT)?.catch(() => undefined);
  }
}
