import {
  asArray,
  asObject,
  asString,
  type ChatEvent,
  isObject,
  type JsonObject,
  NO_USAGE,
  ProxyError,
  type StopReason,
  type Usage,
} from "../../chat/index.ts";
import type { Frame, StreamReader } from "../codec.ts";
import { callEvent } from "../shared/calls.ts";
import { upstreamFailure } from "../shared/failure.ts";
import { frameJson, isFiller } from "../shared/frames.ts";
import { tokenCount } from "../shared/token-count.ts";

const FILTERED = /SAFETY|RECITATION|BLOCKLIST|PROHIBITED_CONTENT|SPII|LANGUAGE/;
const MAX_DETAIL_LENGTH = 200;

/** An unstreamed reply is read as a stream of one chunk, so the two cannot differ. */
export function readReply(body: JsonObject): ChatEvent[] {
  const reader = new ChunkReader();
  const events = [...reader.readChunk(body), ...reader.end()];
  if (events.at(-1)?.type === "stop") return events;
  throw new ProxyError("upstream", "The reply held no finished candidate. Check the endpoint's url and protocol.");
}

export class ChunkReader implements StreamReader {
  #stop?: StopReason;
  #usage?: Usage;
  #called = false;
  /** A signature that came on text. It is needed again only when a call follows. */
  #signature?: string;

  read(frame: Frame): ChatEvent[] {
    return isFiller(frame) ? [] : this.readChunk(frameJson(frame));
  }

  readChunk(chunk: JsonObject): ChatEvent[] {
    if (chunk.error) throw upstreamFailure("gemini", 200, chunk);
    this.#usage = readUsage(asObject(chunk.usageMetadata)) ?? this.#usage;
    const candidate = asObject(asArray(chunk.candidates)[0]);
    this.#stop = asObject(chunk.promptFeedback).blockReason ? "filtered" : (stopReason(candidate) ?? this.#stop);
    return asArray(asObject(candidate.content).parts).flatMap((part) => this.#readPart(asObject(part)));
  }

  /** There is no closing event, and the last usage may follow the finish reason. */
  end(): ChatEvent[] {
    if (!this.#stop) return [];
    const reason = this.#stop === "end" && this.#called ? "tool_calls" : this.#stop;
    return [...(this.#usage ? [{ type: "usage", usage: this.#usage } as const] : []), { type: "stop", reason }];
  }

  #readPart(part: JsonObject): ChatEvent[] {
    const signature = asString(part.thoughtSignature) || undefined;
    if (isObject(part.functionCall)) return this.#readCall(part.functionCall, signature);
    const text = asString(part.text);
    if (part.thought) return [...(text ? [{ type: "reasoning", text } as const] : []), ...sealEvents(signature)];
    this.#signature ??= signature;
    if (part.inlineData) return [{ type: "opaque", label: "inlineData" }];
    return text ? [{ type: "text", text }] : [];
  }

  /** Gemini's ids may be missing or repeat, so the client gets one of ours, and Gemini gets its own back. */
  #readCall(call: JsonObject, signature: string | undefined): ChatEvent[] {
    const id = asString(call.id) || undefined;
    const seal = signature || id ? ({ dialect: "gemini", data: { signature, id } } as const) : undefined;
    const earlier = this.#called || signature ? [] : sealEvents(this.#signature);
    this.#called = true;
    return [
      ...earlier,
      callEvent(undefined, call.name, seal),
      { type: "tool_arguments", text: JSON.stringify(asObject(call.args)) },
    ];
  }
}

function sealEvents(signature: string | undefined): ChatEvent[] {
  return signature ? [{ type: "seal", seal: { dialect: "gemini", data: { signature } } }] : [];
}

/** Any other reason, such as a malformed call, means that the model failed while the server is well. */
function stopReason(candidate: JsonObject): StopReason | undefined {
  const reason = asString(candidate.finishReason);
  if (!reason || reason === "FINISH_REASON_UNSPECIFIED") return undefined;
  if (reason === "STOP") return "end";
  if (reason === "MAX_TOKENS") return "length";
  if (FILTERED.test(reason)) return "filtered";
  throw new ProxyError("bad_output", `The reply ended in ${reason.slice(0, MAX_DETAIL_LENGTH)}.`);
}

/** The prompt's count includes what was cached, while thoughts are counted apart from the reply and billed with it. */
function readUsage(counts: JsonObject): Usage | undefined {
  const prompt = tokenCount(counts.promptTokenCount);
  if (prompt === undefined) return undefined;
  const count = (name: string): number => tokenCount(counts[name]) ?? 0;
  const cacheRead = Math.min(prompt, count("cachedContentTokenCount"));
  const reasoning = count("thoughtsTokenCount");
  const input = prompt - cacheRead + count("toolUsePromptTokenCount");
  const output = Math.max(count("candidatesTokenCount") + reasoning, count("totalTokenCount") - input - cacheRead);
  return { ...NO_USAGE, input, cacheRead, output, reasoning };
}
