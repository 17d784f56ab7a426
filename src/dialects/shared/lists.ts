import { isObject, type Json, type JsonObject, type Message, ProxyError } from "../../chat/index.ts";
import { invalid, optional } from "./fields.ts";

/**
 * Reads a list of objects. `read` names fields from the item on (`.role`), and the item's place is added only to an
 * error, so that what it returns can be reused wherever the item appears.
 */
export function readList<Item>(
  value: Json | undefined,
  name: string,
  read: (item: JsonObject, index: number) => Item,
): Item[] {
  return (optional("array", value, name) ?? []).map((item, index) => {
    if (!isObject(item)) throw invalid(`${name}[${index}]`, "must be an object");
    try {
      return read(item, index);
    } catch (error) {
      if (!(error instanceof ProxyError)) throw error;
      const place = `${name}[${index}]`;
      throw new ProxyError(error.kind, place + error.message, { param: place + error.details.param });
    }
  });
}

/** A string, or a list of them. */
export function readStrings(value: Json | undefined, name: string): readonly string[] | undefined {
  if (value === undefined || value === null) return undefined;
  const list: readonly Json[] = Array.isArray(value) ? value : [value];
  if (!list.every((item) => typeof item === "string")) throw invalid(name, "must be a string or a list of strings");
  return list;
}

/** Parts the system messages that open the prompt from the rest. */
export function splitSystem(all: readonly Message[]): { system: Message[]; messages: Message[] } {
  if (all.length === 0) throw invalid("messages", "must be an array of at least one message");
  const first = all.findIndex((message) => message.role !== "system");
  const end = first < 0 ? all.length : first;
  return { system: all.slice(0, end), messages: all.slice(end) };
}

/** Clients spell these out as `false` or `0`, which is what they are anyway. */
const OFF_BY_DEFAULT = new Set(["logprobs", "top_logprobs", "echo"]);

/** The fields that say something and are not among the `known`. */
export function otherFields(wire: JsonObject, known: ReadonlySet<string>): string[] {
  const isSet = (name: string): boolean => (OFF_BY_DEFAULT.has(name) ? Boolean(wire[name]) : wire[name] != null);
  return Object.keys(wire).filter((name) => !known.has(name) && isSet(name));
}
