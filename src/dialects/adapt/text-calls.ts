import type { ChatEvent, Tool } from "../../chat/index.ts";
import { callEvent } from "../shared/calls.ts";
import { parseCalls } from "./call-syntax.ts";

const TAGS = [
  "<tool_call>",
  "<function=",
  "<function_call>",
  "<function_calls>",
  "<tools>",
  "<invokename=",
  "[TOOL_CALLS]",
];
const FENCES = ["", "```", "```json", "```xml", "```tool_call", "```tool_code"];
const JSON_OPENINGS = ['{"arguments":', '{"parameters":', '{"function":', '{"type":"function"'];
/** Words that present what follows, rather than do it. */
const QUOTING =
  /\b(for|an|this) example\b|\b(example|syntax|format)( is)?:|\be\.g\.|\bfor instance|\blike (this|so)\b|\blooks? like:|\bsuch as\b|\bwould (be|look|call|use|write)\b|\byou (can|could|would)\b/i;
/** How much of a line may be held while it is unclear whether a call begins there. */
const LOOKAHEAD = 200;

/**
 * Turns tool calls that a model wrote as text into real ones.
 *
 * A quoted example must never run, so the calls must end the reply. JSON and fences count only as the whole reply;
 * call tags may also follow prose, on a line of their own and outside any fence. All other text passes at once.
 */
export class TextCalls {
  readonly #tools: readonly Tool[];
  #replyOpenings: readonly string[] | undefined;
  #held = "";
  /** What is held began like a call, and waits for the reply's end. */
  #suspect = false;
  /** The start of the line being passed on, and of the last one that was not blank. */
  #line = "";
  #lastLine = "";
  #inFence = false;

  constructor(tools: readonly Tool[]) {
    this.#tools = tools;
  }

  read(event: ChatEvent): ChatEvent[] {
    if (event.type === "usage") return [event];
    if (event.type !== "text") return [...this.#flush(event.type === "stop"), event];
    this.#held += event.text;
    const text = this.#release();
    if (text === event.text) return [event];
    return text ? [{ type: "text", text }] : [];
  }

  #release(): string {
    let released = "";
    while (this.#held && !this.#suspect && !(this.#line === "" && this.#mayBeginCall())) {
      const piece = this.#held.slice(0, this.#held.indexOf("\n") + 1 || undefined);
      this.#held = this.#held.slice(piece.length);
      this.#pass(piece);
      released += piece;
    }
    return released;
  }

  #pass(piece: string): void {
    this.#line += piece.slice(0, Math.max(0, 10 * LOOKAHEAD - this.#line.length));
    if (!piece.endsWith("\n")) return;
    const line = this.#line.trim();
    if (line.startsWith("```") || line.startsWith("~~~")) this.#inFence = !this.#inFence;
    this.#lastLine = line || this.#lastLine;
    this.#line = "";
  }

  #mayBeginCall(): boolean {
    if (this.#inFence || QUOTING.test(this.#lastLine)) return false;
    const ahead = this.#held.slice(0, LOOKAHEAD);
    const start = ahead.replace(/\s/g, "");
    const openings = this.#lastLine ? TAGS : this.#openingsOfReply();
    this.#suspect = openings.some((opening) => start.startsWith(opening));
    return this.#suspect || (ahead.length < LOOKAHEAD && openings.some((opening) => opening.startsWith(start)));
  }

  /** Every way in which a reply that is all calls can begin, without white space. */
  #openingsOfReply(): readonly string[] {
    if (!this.#replyOpenings) {
      const objects = [...JSON_OPENINGS, ...this.#tools.map(({ name }) => `{"name":${JSON.stringify(name)}`)];
      const calls = [...TAGS, ...objects, ...objects.map((object) => `[${object}`)];
      this.#replyOpenings = FENCES.flatMap((fence) => calls.map((call) => fence + call));
    }
    return this.#replyOpenings;
  }

  #flush(atEnd: boolean): ChatEvent[] {
    const text = this.#held;
    const calls = atEnd && this.#suspect ? parseCalls(text, this.#tools) : undefined;
    this.#held = "";
    this.#suspect = false;
    if (!calls) return text ? [{ type: "text", text }] : [];
    return calls.flatMap(({ name, input }): ChatEvent[] => [
      callEvent(undefined, name),
      { type: "tool_arguments", text: JSON.stringify(input) },
    ]);
  }
}
