import { asObject, asString, isObject, type Json, type Tool } from "../../chat/index.ts";
import { parseBounded } from "../shared/bounded-json.ts";
import { fitsSchema } from "./json-schema.ts";
import { isValidCall, schemaOf } from "./valid-calls.ts";

interface WrittenCall {
  readonly name: string;
  readonly input: Json | undefined;
}

/** A call, and where its text ends. */
type Found = readonly [WrittenCall, number];

/** What models put around and between their calls. */
const WRAPPING = /\s+|```[a-z_]*|<\/?(?:tool_call|function_calls?|tools)>|\[TOOL_CALLS\]|[[\],]/y;
const FUNCTION = /<function=([^>\n]{1,200})>|<invoke name="([^"\n]{1,200})">/y;
const PARAMETER = /\s*<parameter(?:=([^>\n]{1,200})| name="([^"\n]{1,200})")>/y;
const FUNCTION_END = /\s*<\/(?:function|invoke)>/y;

/** The calls in this text, provided that it holds nothing else and that every one is valid. */
export function parseCalls(text: string, tools: readonly Tool[]): WrittenCall[] | undefined {
  const calls: WrittenCall[] = [];
  for (let at = 0; at < text.length; ) {
    const wrapping = matchAt(WRAPPING, text, at);
    if (wrapping) {
      at += wrapping[0].length;
      continue;
    }
    const found = text[at] === "{" ? jsonCall(text, at) : xmlCall(text, at, tools);
    if (!found || !isValidCall(found[0].name, found[0].input, tools)) return undefined;
    calls.push(found[0]);
    at = found[1];
  }
  return calls.length > 0 ? calls : undefined;
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function jsonCall(text: string, start: number): Found | undefined {
  const end = objectEnd(text, start);
  const written = asObject(parseBounded(text.slice(start, end)));
  const { name, arguments: given, parameters, ...rest } = isObject(written.function) ? written.function : written;
  // Further fields mean that this is something else, such as the tool's definition.
  if (typeof name !== "string" || Object.keys(rest).some((key) => key !== "type" && key !== "id")) return undefined;
  const input = given ?? parameters;
  return [{ name, input: typeof input === "string" ? parseBounded(input) : input }, end];
}

function objectEnd(text: string, start: number): number {
  let depth = 0;
  let quoted = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') quoted = !quoted;
    else if (quoted) at += character === "\\" ? 1 : 0;
    else if (character === "{") depth++;
    else if (character === "}" && --depth === 0) return at + 1;
  }
  return text.length;
}

/** Qwen's `<function=ls><parameter=path>` or Claude's `<invoke name="ls"><parameter name="path">`. */
function xmlCall(text: string, start: number, tools: readonly Tool[]): Found | undefined {
  const opening = matchAt(FUNCTION, text, start);
  const name = asString(opening?.[1] ?? opening?.[2]);
  if (!opening || !name) return undefined;
  const schema = asObject(schemaOf(name, tools));
  const entries: [string, Json][] = [];
  let at = start + opening[0].length;
  for (let tag = matchAt(PARAMETER, text, at); tag; tag = matchAt(PARAMETER, text, at)) {
    const key = tag[1] ?? tag[2] ?? "";
    const end = text.indexOf("</parameter>", at);
    if (end < 0) return undefined;
    // The line breaks next to the tags are layout. Any other white space may be part of a file.
    const value = text.slice(at + tag[0].length, end).replace(/^\r?\n|\r?\n$/g, "");
    const isText = fitsSchema(value, asObject(schema.properties)[key], schema);
    entries.push([key, isText ? value : typed(value)]);
    at = end + "</parameter>".length;
  }
  const closing = matchAt(FUNCTION_END, text, at);
  return closing ? [{ name, input: Object.fromEntries(entries) }, at + closing[0].length] : undefined;
}

/** Qwen's template shows it Python's `True` and `False`. */
function typed(value: string): Json {
  const parsed = parseBounded(/^(True|False)$/.test(value) ? value.toLowerCase() : value);
  return parsed === undefined ? value : parsed;
}
