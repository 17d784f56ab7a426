import type { ChatEvent, ChatRequest, Dialect, JsonObject, ProxyError, Reply, Target } from "../chat/index.ts";

/**
 * Every codec names its files and functions with the same four verbs. It decodes a client's request, encodes the call
 * to an endpoint, reads the endpoint's reply and writes the client's. `own` means that both speak the same dialect.
 */

/** The side of a dialect that faces a client. */
export interface Front {
  readonly dialect: Dialect;
  readonly framing: Framing;
  /** Throws `invalid_request`, naming the field, for what is malformed. Unknown fields are no fault. */
  decode(body: JsonObject): ChatRequest;
  /** A whole reply. `source` is the upstream's own body when it speaks this dialect. */
  reply(reply: WholeReply, head: ReplyHead, source?: JsonObject): JsonObject;
  stream(head: ReplyHead): StreamWriter;
  /** Bytes that keep a stream alive and mean nothing. They may come before the first event. */
  readonly ping: string;
  /** The body of an error reply. An overflow is worded so that this dialect's agents compact. */
  error(error: ProxyError): JsonObject;
}

/** A reply that has ended. */
export type WholeReply = Reply & Required<Pick<Reply, "usage" | "stop">>;

/** What a front needs, besides the events, to write a reply. */
export interface ReplyHead {
  /** As decoded, before any shaping. */
  readonly request: ChatRequest;
  /** Letters and digits, unique to the request. The front adds its own prefix. */
  readonly id: string;
  /** The serving model's id. */
  readonly model: string;
  /** An estimate, for dialects that state usage before the upstream does. */
  readonly inputTokens: number;
}

/** Writes one streamed reply. Each method returns the text to send, which may be empty. */
export interface StreamWriter {
  /**
   * `source` is the frame that these events came from, when the upstream speaks this dialect. Its unknown fields and
   * events then survive. The first call opens the reply, and a `stop` event closes it.
   */
  write(events: readonly ChatEvent[], source?: Frame): string;
  /** Ends the stream, opened or not, with this dialect's own error event. */
  fail(error: ProxyError): string;
  /** The whole reply once it is closed, in a dialect whose last event holds it. */
  readonly whole?: JsonObject;
}

/** The side of a dialect that faces an endpoint. */
export interface Back {
  readonly dialect: Dialect;
  readonly framing: Framing;
  /** Why this target cannot serve the request at all, if it cannot. Capabilities and size are checked elsewhere. */
  refuses?(request: ChatRequest, target: Target): string | undefined;
  /** Asks for a stream exactly when the request does. The history has already been adapted to the target. */
  encode(request: ChatRequest, target: Target, options: EncodeOptions): UpstreamCall;
  /** The events of an unstreamed reply. Throws when the body holds an error. */
  decode(body: JsonObject): ChatEvent[];
  stream(): StreamReader;
}

export interface EncodeOptions {
  /** The cap that must reach the upstream, in place of the client's. Absent: send none, where the protocol allows. */
  readonly maxOutputTokens?: number;
  /** The same for every turn of a conversation. */
  readonly cacheKey: string;
  /** The client's request headers, in lower case. A codec picks those that belong to its protocol. */
  readonly clientHeaders: Readonly<Record<string, string | string[] | undefined>>;
}

export interface UpstreamCall {
  /** Relative to the API's root: `/chat/completions`, `/messages`, `/api/chat`, `/models/…`. */
  readonly path: string;
  /** The protocol's own headers, without the key. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Unchanged messages and tools are the same objects from turn to turn, so they are serialised once. */
  readonly body: JsonObject;
  /** What the request asked for and this target cannot take. The client is told in a header. */
  readonly dropped: readonly string[];
  /** The call asks for the one-hour prompt cache, whose writes cost more. */
  readonly longCache?: boolean;
}

/** Reads one streamed reply. Both methods throw a `ProxyError` for an error inside the stream. */
export interface StreamReader {
  read(frame: Frame): ChatEvent[];
  /** The connection closed: gives what was held back. A reply that is still without its `stop` was cut off. */
  end(): ChatEvent[];
}

export type Framing = "sse" | "ndjson";

/** One server-sent event, or one line of NDJSON. */
export interface Frame {
  readonly event?: string;
  readonly data: string;
}
