import type { Prompt } from "./prompt.ts";

/** What the model says, and how fast. */
export interface Reply {
  readonly text?: string;
  /** Left out when the request turns reasoning off. */
  readonly reasoning?: string;
  /** `arguments` given as a string is sent as it stands, so it may be malformed. */
  readonly toolCalls?: readonly { readonly id?: string; readonly name: string; readonly arguments?: object | string }[];
  /** By default `tool` after a call, else `end`. Reaching the output cap makes it `length`. */
  readonly stop?: "end" | "tool" | "length" | "refusal";
  /** With `false` the call is billed, but the reply does not say for what. */
  readonly usage?: false;
  /** How many chunks the text comes in (3 by default), or the chunks themselves in place of `text`. */
  readonly chunks?: number | readonly string[];
  /** A pause before each streamed chunk, or once before an unstreamed reply. */
  readonly delayMs?: number;
  /** Nothing is sent, not even the status, until this settles. */
  readonly gate?: Promise<unknown>;
  /** Moves the gate into the stream, after so many chunks. With 0, only the opening events come first. */
  readonly gateAfter?: number;
  readonly headers?: Readonly<Record<string, string>>;
}

type Timing = Pick<Reply, "delayMs" | "gate" | "headers">;

/** An HTTP error, with the service's own body for that status. `retryAfter` is in seconds. */
export interface StatusFault extends Timing {
  readonly status: number;
  readonly retryAfter?: number;
  readonly message?: string;
}

/** Exactly these bytes, under status 200 unless another is given. A list is written piece by piece. */
export interface RawFault extends Timing {
  readonly raw: string | Uint8Array | readonly (string | Uint8Array)[];
  readonly status?: number;
}

/**
 * No reply at all: silence (`hang`), a TCP reset (`reset`), an error as the whole body of a 200 (`error-in-200`), or
 * the service's own way to say that the prompt is too long (`overflow`) or the account is empty (`no-credit`).
 */
export interface EarlyFault extends Timing {
  readonly fault: "hang" | "reset" | "error-in-200" | "overflow" | "no-credit";
  readonly message?: string;
}

/**
 * A reply that breaks `after` so many chunks (1 by default; 0 is after the opening events): the connection drops
 * (`cut`), the body ends tidily without its last events (`end`), an error event comes (`error`), or nothing more does
 * (`stall`). Unstreamed, the body stops half-way, and `error` is a 500.
 */
export interface LateFault extends Reply {
  readonly fault: "cut" | "end" | "error" | "stall";
  readonly after?: number;
  readonly message?: string;
}

export type Fault = StatusFault | RawFault | EarlyFault | LateFault;

/** One call's outcome. A string is a reply with that text. */
export type Step = string | Reply | Fault;

/** Answers the calls for which no step is scripted. `undefined` leaves it to the default text. */
export type Responder = (prompt: Prompt) => Step | undefined | Promise<Step | undefined>;

type Embedding = readonly number[] | StatusFault;

/** Gives a text's vector, or fails the call. */
export type Embedder = (text: string) => Embedding | Promise<Embedding>;
