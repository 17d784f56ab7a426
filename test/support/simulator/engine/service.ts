import type { IncomingHttpHeaders } from "node:http";
import type { Model } from "../models.ts";
import type { RecordedRequest } from "../prompt.ts";
import type { Answer } from "./answer.ts";
import type { InputUsage } from "./bill.ts";
import { type Rendered, render, type Transcript } from "./transcript.ts";

/** An HTTP error, thrown by whichever check finds it. The service wraps it in its own envelope. */
export class Refusal extends Error {
  readonly status: number;
  /** Further fields of the envelope, such as OpenAI's `code` and `param`. */
  readonly fields: Readonly<Record<string, unknown>>;

  constructor(status: number, message: string, fields: Refusal["fields"] = {}) {
    super(message);
    this.status = status;
    this.fields = fields;
  }
}

/** A streamed reply. Each chunk carries one piece of the answer, so that faults can count them. */
export interface Stream {
  readonly opening: string;
  readonly chunks: readonly string[];
  readonly closing: string;
}

/** A request that the service has accepted, and the ways to write its answer. */
export interface Generation {
  readonly model: Model;
  /** The most that it may write, where that is not simply the request's own cap. */
  readonly outputCap?: number;
  /** Ollama and Gemini send a call whole or not at all. */
  readonly wholeCalls?: boolean;
  /** Reasoning always leads a tool call, scripted or not. */
  readonly reasonsBeforeCalls?: boolean;
  newCallId(): string;
  /** Reads the prompt through the cache. */
  prefill(): InputUsage;
  whole(answer: Answer): unknown;
  stream(answer: Answer): Stream;
  /** Ends a stream whose status has already gone out. */
  errorEvent(message?: string): string;
}

/** The part of a generation that knows the wire format. */
export type Writer = Pick<Generation, "whole" | "stream" | "errorEvent">;

/** A route either has its JSON at once or needs the model. */
export type Outcome = { readonly json: unknown } | Generation;
export type Handler = (request: RecordedRequest, ...captures: string[]) => Outcome | Promise<Outcome>;

/** Handlers by method and path, where `*` captures: `"GET /v1/models/*"`. */
export type Routes = Readonly<Record<string, Handler>>;

/** All that sets one protocol apart. */
export interface Service {
  /** What its SDK expects after the origin in a base URL. */
  readonly basePath: string;
  readonly streamType: string;
  /** Routes that take a prompt. */
  readonly calls: Routes;
  readonly lookups: Routes;
  keyOf(headers: IncomingHttpHeaders, query: URLSearchParams): string | undefined;
  readonly refusals: {
    badKey(key: string | undefined): Refusal;
    badJson(): Refusal;
    overflow(tokens: number, window: number): Refusal;
    noCredit(): Refusal;
    /** What it usually says with this status. */
    status(status: number): Refusal;
  };
  errorBody(refusal: Refusal): unknown;
}

export function bearer(headers: IncomingHttpHeaders): string | undefined {
  return /^Bearer (.+)$/i.exec(headers.authorization ?? "")?.[1];
}

/** Renders a request, and notes the prompt in its record before any rule can refuse it. */
export function read(request: RecordedRequest, transcript: Transcript): Rendered {
  const rendered = render(transcript);
  request.prompt = rendered.prompt;
  return rendered;
}
