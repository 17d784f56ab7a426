import type { JsonObject } from "./json.ts";

/**
 * The neutral request: what every front dialect decodes to, and every back end encodes from.
 *
 * All of it is immutable. A step that changes something makes a copy, and hands on the very same objects for the rest
 * (see `reuse`). Each piece keeps the client's own JSON as `wire`, so that a back end of the same dialect can pass on
 * fields that we do not know.
 */
export interface ChatRequest {
  readonly dialect: Dialect;
  readonly wire: JsonObject;
  /** As the client asked for it; `auto` when absent. */
  readonly model: string;
  /** The system messages that open the prompt. Later ones stay in `messages`, in their place. */
  readonly system: readonly Message[];
  readonly messages: readonly Message[];
  readonly tools: readonly Tool[];
  readonly toolChoice?: ToolChoice;
  readonly parallelToolCalls?: boolean;
  readonly maxOutputTokens?: number;
  /** How many alternative replies are wanted, when more than one. Only the client's own dialect can carry them. */
  readonly choices?: number;
  readonly sampling: Sampling;
  readonly reasoning?: ReasoningRequest;
  readonly format?: OutputFormat;
  /** Set for a plain completion. `messages` then puts the same task to a model that can only chat. */
  readonly completion?: { readonly prompt: string; readonly suffix?: string };
  readonly stream: boolean;
  /** Names of parameters that affect the reply, but that no other dialect has. */
  readonly unportable: readonly string[];
}

export type Dialect =
  "openai-chat" | "openai-completions" | "openai-responses" | "anthropic" | "ollama" | "ollama-generate" | "gemini";

/** One message or item of the client's list. Tool results are parts of a `user` message. */
export interface Message {
  readonly role: "system" | "user" | "assistant";
  readonly parts: readonly Part[];
  readonly wire?: JsonObject;
  /** The parts no longer say what `wire` says, so the message must be written anew over it. */
  readonly edited?: true;
}

export type Part = ContentPart | ReasoningPart | ToolCallPart | ToolResultPart;
export type ContentPart = TextPart | MediaPart | OpaquePart;

interface FromWire {
  readonly wire?: JsonObject;
}

export interface TextPart extends FromWire {
  readonly type: "text";
  readonly text: string;
}

export interface MediaPart extends FromWire {
  readonly type: "image" | "document";
  readonly source: { readonly mediaType: string; readonly base64: string } | { readonly url: string };
  readonly name?: string;
}

/** Something that only the client's own dialect can express: audio, an uploaded file's id, a hosted tool's work. */
export interface OpaquePart {
  readonly type: "opaque";
  /** Its type on the wire, for telling the user. */
  readonly label: string;
  /** The user supplied it, so a model that cannot take it must not serve. Otherwise it is left out and named. */
  readonly essential: boolean;
  readonly wire: JsonObject;
}

export interface ReasoningPart extends FromWire {
  readonly type: "reasoning";
  readonly text: string;
  readonly seal?: Seal;
  /** The client dropped it, and it is on its way back to the account that wrote it. */
  readonly restored?: boolean;
}

export interface ToolCallPart extends FromWire {
  readonly type: "tool_call";
  readonly id: string;
  readonly name: string;
  /** JSON text, never empty. A model may have written it badly. */
  readonly arguments: string;
  readonly seal?: Seal;
}

export interface ToolResultPart extends FromWire {
  readonly type: "tool_result";
  readonly callId: string;
  readonly content: readonly ContentPart[];
  readonly isError?: boolean;
}

/** A signature or encrypted reasoning. It goes back untouched to the service that issued it, and to no other. */
export interface Seal {
  readonly dialect: Dialect;
  /** Whatever that dialect's back end needs to send it again. Equal for a reply and for the client's copy of it. */
  readonly data: JsonObject;
}

export type Tool = FunctionTool | HostedTool;

export interface FunctionTool extends FromWire {
  readonly type: "function";
  readonly name: string;
  readonly description?: string;
  readonly schema: JsonObject;
  readonly strict?: boolean;
}

/** A tool that the provider runs or defines itself. `name` is `web_search` for every dialect's search tool. */
interface HostedTool {
  readonly type: "hosted";
  readonly name: string;
  readonly wire: JsonObject;
}

export type ToolChoice = "auto" | "none" | "required" | { readonly name: string };

export interface Sampling {
  readonly temperature?: number;
  readonly topP?: number;
  readonly topK?: number;
  readonly stop?: readonly string[];
  readonly seed?: number;
  readonly frequencyPenalty?: number;
  readonly presencePenalty?: number;
}

export const EFFORTS = ["none", "minimal", "low", "medium", "high", "xhigh", "max"] as const;
export type Effort = (typeof EFFORTS)[number];

/** Reasoning is on unless `effort` is `none`. With neither field, the model decides how much. */
export interface ReasoningRequest {
  readonly effort?: Effort;
  readonly budgetTokens?: number;
}

export type OutputFormat =
  | { readonly type: "json" }
  | { readonly type: "schema"; readonly schema: JsonObject; readonly name?: string; readonly strict?: boolean };

export interface EmbeddingRequest {
  readonly model: string;
  readonly input: readonly string[];
  readonly dimensions?: number;
}
