import type { IncomingHttpHeaders } from "node:http";
import type { Usage } from "./engine/bill.ts";

/** An image or a document: base64 `data`, or a `url`. Ollama sends no media type. */
export interface Media {
  readonly mediaType?: string;
  readonly data?: string;
  readonly url?: string;
}

export interface ToolCall {
  readonly id?: string;
  readonly name: string;
  /** Parsed, unless it is not JSON. */
  readonly arguments: unknown;
}

export interface ToolResult {
  readonly id?: string;
  readonly text: string;
  readonly images: readonly Media[];
  readonly isError?: boolean;
}

/** In every protocol, a run of tool results is one `tool` message, and text that follows them is a `user` message. */
export interface PromptMessage {
  readonly role: "system" | "user" | "assistant" | "tool";
  /** Its text parts, joined by line breaks. */
  readonly text: string;
  readonly reasoning: string;
  readonly images: readonly Media[];
  readonly documents: readonly Media[];
  readonly toolCalls: readonly ToolCall[];
  readonly toolResults: readonly ToolResult[];
}

/** What the model was given, in the same shape for every protocol. */
export interface Prompt {
  readonly model: string;
  readonly stream: boolean;
  /** The leading system text. A later system message stays in `messages`. */
  readonly system: string;
  readonly messages: readonly PromptMessage[];
  /** The names of the tools on offer. */
  readonly tools: readonly string[];
  readonly maxTokens?: number;
  /** Whether reasoning was asked for or turned off; absent when the request is silent. */
  readonly thinking?: boolean;
  /** What follows the gap in a fill-in-the-middle request. */
  readonly suffix?: string;
  /** Those of all messages, in order. `images` includes the ones inside tool results. */
  readonly toolCalls: readonly ToolCall[];
  readonly toolResults: readonly ToolResult[];
  readonly images: readonly Media[];
  /** Tools, system text and messages as one text. A request that only appends has the last one's as its prefix. */
  readonly text: string;
  readonly tokens: number;
}

export interface RecordedRequest {
  readonly method: string;
  /** Without the query. */
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  readonly key: string | undefined;
  body: Record<string, unknown>;
  /** Empty when the request was refused before it could be read. */
  prompt: Prompt;
  /** 0 until the reply begins. */
  status: number;
  /** The words of a refusal. */
  error?: string;
  /** The client left, or `stop()` came, before the reply was complete. */
  aborted: boolean;
  /** Content chunks that the connection has taken so far. */
  chunksSent: number;
  /** What it was billed for, if it was. */
  usage?: Usage;
  micros: number;
  /** Resolves when the exchange is over, however it ended. */
  readonly closed: Promise<void>;
}
