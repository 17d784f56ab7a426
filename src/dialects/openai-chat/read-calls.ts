import {
  asNumber,
  asObject,
  asString,
  type ChatEvent,
  isObject,
  type JsonObject,
  ProxyError,
  type Seal,
} from "../../chat/index.ts";
import { parseBounded } from "../shared/bounded-json.ts";
import { callEvent } from "../shared/calls.ts";
import { callSeal } from "./reasoning.ts";

const MAX_CALLS = 4096;

interface Call {
  readonly index?: number;
  id?: string;
  name?: string;
  seal?: Seal;
  text: string;
  /** The last character that is not white space. Looking into `text` for it would copy all of that on every piece. */
  last?: string;
  unsent: string;
  opened?: true;
}

/**
 * Puts tool call deltas in order. Vendors interleave calls, give several the same index, or send no index or id, while
 * our blocks follow one another. So the oldest unfinished call streams, and later ones wait until its JSON is whole.
 */
export class CallReader {
  readonly #calls: Call[] = [];
  #closed = 0;

  /** Whether a call may still get arguments, so that no other block can begin. */
  get busy(): boolean {
    return this.#closed < this.#calls.length;
  }

  /** `whole` says that this is a call of an unstreamed reply, and not a piece of one. */
  add(delta: JsonObject, whole: boolean): void {
    const { name, arguments: value } = asObject(delta.function);
    const text = isObject(value) ? JSON.stringify(value) : (asString(value) ?? "");
    const piece = { index: asNumber(delta.index), id: asString(delta.id), name: asString(name), text, unsent: "" };
    if (!whole && this.#repeats(piece)) return;
    const call = (whole ? undefined : this.#continued(piece)) ?? this.#begin(piece.index);
    call.id ||= piece.id;
    call.name ||= piece.name;
    call.seal ??= callSeal(delta);
    call.text += text;
    call.unsent += text;
    call.last = text.trimEnd().at(-1) ?? call.last;
  }

  /** What can be said now. With `ended`, that is everything. */
  drain(ended: boolean): ChatEvent[] {
    const events: ChatEvent[] = [];
    for (const call of this.#calls.slice(this.#closed)) {
      // A signature may come after the name, but comes no later than the arguments.
      if (!ended && !(call.name && call.last)) break;
      if (!call.opened) events.push(callEvent(call.id, call.name, call.seal));
      const text = call.last ? call.unsent : "{}";
      if (text) events.push({ type: "tool_arguments", text });
      call.opened = true;
      call.unsent = "";
      if (!ended && (call === this.#calls.at(-1) || !isWhole(call))) break;
      this.#closed++;
    }
    return events;
  }

  /** Some servers send a finished call once more, whole. It must not run twice. */
  #repeats({ id, index, name, text }: Call): boolean {
    const last = this.#calls.at(-1);
    return Boolean(id && name && last?.id === id && last.index === index && last.text === text && isWhole(last));
  }

  #continued({ index, id, name, text }: Call): Call | undefined {
    const atIndex = this.#calls.filter((call) => index === undefined || call.index === index);
    const named = id ? atIndex.findLast((call) => call.id === id) : undefined;
    const call = named ?? atIndex.at(-1);
    if (!call) return undefined;
    const newId = id && !named && call.id;
    const begins = newId ? name || isWhole(call) : name && text.trim() && isWhole(call);
    return begins ? undefined : call;
  }

  #begin(index: number | undefined): Call {
    if (this.#calls.length >= MAX_CALLS)
      throw new ProxyError("bad_output", `The model wrote over ${MAX_CALLS} tool calls.`);
    const call = { index, text: "", unsent: "" };
    this.#calls.push(call);
    return call;
  }
}

function isWhole({ text, last }: Call): boolean {
  return last === "}" && parseBounded(text) !== undefined;
}
