import { estimateMessage, type Message, type Part, type ToolResultPart, withParts } from "../../chat/index.ts";
import { CallLog } from "./calls.ts";
import { LineIndex, type Origin } from "./lines.ts";
import { addText, foldText } from "./text.ts";

export interface Folded {
  readonly messages: readonly Message[];
  /** An estimate. */
  readonly savedTokens: number;
  readonly markers: number;
}

/** One message, and the totals once it was read. */
interface Step {
  readonly given: Message;
  readonly folded: Message;
  readonly lines: number;
  readonly calls: number;
  readonly outcomes: number;
  readonly tokens: number;
  /** Line breaks in the messages as given, indexed or not. */
  readonly breaks: number;
  readonly savedTokens: number;
  readonly markers: number;
}

const START = { lines: 0, calls: 0, outcomes: 0, tokens: 0, breaks: 0, savedTokens: 0, markers: 0 };
const USER_MESSAGE: Origin = { label: "a user message" };
const UNKNOWN_CALL: Origin = { label: "an earlier result" };
/** Bounds the index. Later messages stay whole, since a line that we have not seen could make a marker ambiguous. */
const MAX_LINES = 150_000;
const BYTES_PER_LINE = 400;
const BYTES_PER_TOKEN = 16;
/** A message that is kept alive keeps all the work that is reused for it. */
const BYTES_PER_MESSAGE = 3000;

/** A folded conversation that can be wound back and continued, so that a turn costs only its new messages. */
export class FoldedHistory {
  readonly from: number;
  readonly #steps: Step[] = [];
  readonly #index = new LineIndex();
  readonly #log = new CallLog();
  #markers = 0;

  constructor(from: number) {
    this.from = from;
  }

  get length(): number {
    return this.#steps.length;
  }

  /** Roughly the memory that it keeps alive. */
  get bytes(): number {
    const { lines, tokens } = this.#steps.at(-1) ?? START;
    return lines * BYTES_PER_LINE + tokens * BYTES_PER_TOKEN + this.length * BYTES_PER_MESSAGE;
  }

  /** How many of these messages, from the first, it has already read. */
  shared(messages: readonly Message[]): number {
    const differs = this.#steps.findIndex((step, position) => step.given !== messages[position]);
    return differs < 0 ? this.length : differs;
  }

  fold(messages: readonly Message[]): Folded {
    this.#rewind(this.shared(messages));
    for (const message of messages.slice(this.length)) this.#append(message);
    const { savedTokens, markers } = this.#steps.at(-1) ?? START;
    return { messages: markers > 0 ? this.#steps.map((step) => step.folded) : messages, savedTokens, markers };
  }

  #rewind(length: number): void {
    this.#steps.length = length;
    const { lines, calls, outcomes, markers } = this.#steps.at(-1) ?? START;
    this.#index.truncate(lines);
    this.#log.calls.length = calls;
    this.#log.outcomes.length = outcomes;
    this.#markers = markers;
  }

  #append(given: Message): void {
    const before = this.#steps.at(-1) ?? START;
    const breaks = before.breaks + countBreaks(given.parts);
    const parts = breaks > MAX_LINES ? given.parts : given.parts.map((part) => this.#read(part, given.role));
    const folded = withParts(given, parts);
    this.#steps.push({
      given,
      folded,
      lines: this.#index.lines.length,
      calls: this.#log.calls.length,
      outcomes: this.#log.outcomes.length,
      tokens: before.tokens + estimateMessage(given),
      breaks,
      savedTokens: before.savedTokens + estimateMessage(given) - estimateMessage(folded),
      markers: this.#markers,
    });
  }

  #read(part: Part, role: Message["role"]): Part {
    if (part.type === "tool_result") return this.#readResult(part);
    if (part.type === "tool_call") addText(this.#index, part.arguments, this.#log.addCall(part));
    if (part.type === "text") addText(this.#index, part.text, role === "user" ? USER_MESSAGE : undefined);
    return part;
  }

  #readResult(result: ToolResultPart): ToolResultPart {
    const call = this.#log.callOf(result);
    const origin = call ?? UNKNOWN_CALL;
    const whole = this.length < this.from || (call !== undefined && this.#log.wantsWhole(call));
    const before = this.#markers;
    const content = result.content.map((part) => {
      if (part.type !== "text") return part;
      if (whole) {
        addText(this.#index, part.text, origin);
        return part;
      }
      const { text, markers } = foldText(this.#index, part.text, origin);
      this.#markers += markers;
      return markers > 0 ? { ...part, text } : part;
    });
    const folded = this.#markers > before;
    if (call) this.#log.addOutcome(call, result, folded);
    return folded ? { ...result, content } : result;
  }
}

/** Real ones and those escaped in JSON. */
function countBreaks(parts: readonly Part[]): number {
  let breaks = 0;
  for (const part of parts) {
    if (part.type === "tool_result") breaks += countBreaks(part.content);
    const text = part.type === "text" ? part.text : part.type === "tool_call" ? part.arguments : "";
    for (const lineBreak of ["\n", "\\n"]) {
      for (let at = text.indexOf(lineBreak); at >= 0; at = text.indexOf(lineBreak, at + 1)) breaks++;
    }
  }
  return breaks;
}
