import type { Prompt } from "../prompt.ts";
import type { Reply } from "../steps.ts";
import type { InputUsage, Usage } from "./bill.ts";
import { parseJson } from "./json.ts";
import type { Generation } from "./service.ts";
import { CHARACTERS_PER_TOKEN, countTokens, sumTokens } from "./tokens.ts";

const DEFAULT_TEXT = "Hello from the simulator.";

/** One stretch of an answer. A call's `text` is its arguments. */
export type Segment = {
  readonly text: string;
  /** The text as it is streamed: never fewer than one piece. */
  readonly pieces: readonly string[];
  readonly tokens: number;
} & ({ readonly kind: "reasoning" | "text" } | { readonly kind: "call"; readonly id: string; readonly name: string });

export type CallSegment = Extract<Segment, { kind: "call" }>;

/** A reply as the model really gives it: within the output cap, split up and counted. */
export interface Answer {
  readonly segments: readonly Segment[];
  readonly stop: NonNullable<Reply["stop"]>;
  readonly usage: Usage;
  readonly reportsUsage: boolean;
}

export function compose(reply: Reply, prompt: Prompt, generation: Generation): Answer {
  const { model, outputCap = prompt.maxTokens ?? model.max_output_tokens ?? Infinity } = generation;
  const wanted = draft(reply, prompt, generation);
  const fitted = fit(wanted, outputCap);
  const isSent = (segment: Segment) => !generation.wholeCalls || segment.kind !== "call" || wanted.includes(segment);
  return {
    segments: fitted.filter(isSent),
    stop: sumTokens(wanted) > outputCap ? "length" : (reply.stop ?? (reply.toolCalls?.length ? "tool" : "end")),
    usage: usageOf(generation.prefill(), fitted),
    reportsUsage: reply.usage !== false,
  };
}

/** The usage of an answer that got only as far as so many pieces. */
export function usageAfter({ segments, usage }: Answer, pieces: number): Usage {
  let left = pieces;
  const sent = segments.map((segment) => {
    const text = segment.pieces.slice(0, Math.max(left, 0)).join("");
    left -= segment.pieces.length;
    return { ...segment, tokens: countTokens(text) };
  });
  return usageOf(usage, sent);
}

export function textOf({ segments }: Answer, kind: "text" | "reasoning"): string {
  return segments.find((segment) => segment.kind === kind)?.text ?? "";
}

export function callsOf({ segments }: Answer): CallSegment[] {
  return segments.filter((segment) => segment.kind === "call");
}

/** A call's arguments, for the protocols that send them as an object. */
export function argumentsOf(call: Segment): unknown {
  return parseJson(call.text) ?? {};
}

function usageOf(input: InputUsage, segments: readonly Segment[]): Usage {
  const reasoning = sumTokens(segments.filter(({ kind }) => kind === "reasoning"));
  return { ...input, output: sumTokens(segments), reasoning };
}

function draft(reply: Reply, prompt: Prompt, generation: Generation): Segment[] {
  const { toolCalls = [], chunks = 3 } = reply;
  const { text = toolCalls.length > 0 || reply.reasoning ? "" : DEFAULT_TEXT } = reply;
  const { reasoning = generation.reasonsBeforeCalls && toolCalls.length > 0 ? "A tool will help." : "" } = reply;
  const prose: Segment[] = [
    { kind: "reasoning", ...spoken(split(prompt.thinking === false ? "" : reasoning, 2)) },
    { kind: "text", ...spoken(typeof chunks === "number" ? split(text, chunks) : chunks) },
  ];
  const calls = toolCalls.map(({ id = generation.newCallId(), name, arguments: input = {} }): Segment => {
    const json = typeof input === "string" ? input : JSON.stringify(input);
    return { kind: "call", id, name, ...spoken(split(json, generation.wholeCalls ? 1 : 2)) };
  });
  return [...prose.filter((segment) => segment.text), ...calls];
}

function fit(segments: readonly Segment[], cap: number): Segment[] {
  let room = cap;
  return segments.flatMap((segment) => {
    const characters = room * CHARACTERS_PER_TOKEN;
    room -= segment.tokens;
    if (room >= 0) return [segment];
    if (characters <= 0) return [];
    const text = segment.text.slice(0, characters).replace(/[\uD800-\uDBFF]$/, "");
    return [{ ...segment, ...spoken(split(text, segment.pieces.length)) }];
  });
}

function spoken(pieces: readonly string[]): Pick<Segment, "text" | "pieces" | "tokens"> {
  const text = pieces.join("");
  return { text, pieces, tokens: countTokens(text) };
}

/** Splits evenly, but never inside a surrogate pair. */
function split(text: string, wanted: number): string[] {
  const count = Math.max(1, Math.min(wanted, text.length));
  const edge = (piece: number) => {
    const at = Math.floor((text.length * piece) / count);
    return (text.codePointAt(at - 1) ?? 0) > 0xffff ? at + 1 : at;
  };
  const pieces = Array.from({ length: count }, (_, piece) => text.slice(edge(piece), edge(piece + 1)));
  return text ? pieces.filter(Boolean) : pieces;
}
