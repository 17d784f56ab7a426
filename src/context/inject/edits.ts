/** The edits that an agent's tool call makes, in the forms that agents use. */

import { isArray, isObject, type Json, type JsonObject } from "../../chat/index.ts";
import { normaliseText, PROJECT_LIMITS } from "../projects/index.ts";

/** Puts `after` in place of `before`, or of the whole file. */
export interface Edit {
  readonly before?: string;
  readonly after: string;
}

export interface CallContent {
  readonly edits: Edit[];
  /** The call's other strings: paths, commands, the file names of a patch. */
  readonly rest: string[];
}

const OLD_TEXT = /^(?:old_?(?:str|string|text|content|code)?|search|find|before|original)$/i;
const NEW_TEXT = /^(?:new_?(?:str|string|text|content|code)?|replace|replacement|after|updated)$/i;
const WHOLE_TEXT = /^(?:contents?|file_?text)$/i;
const PATCH = /^(?:@@|\*\*\* (?:Add|Update) File: )/m;
/** Only as plain text: a pattern that needs a regular expression matches nothing here, and its edit is reported. */
const SED = /(?:^|[\s'";])s([/|#])((?:(?!\1).){1,500})\1((?:(?!\1).){0,500})\1/g;
const MAX_DEPTH = 8;

export function readCall(input: Json | undefined): CallContent {
  const content: CallContent = { edits: [], rest: [] };
  collect(input, content, 0);
  return content;
}

/** The text after the edit; `undefined` when the edit does not fit it. */
export function applyEdit(text: string | undefined, { before, after }: Edit): string | undefined {
  if (!before) return after;
  const pieces = text?.split(before) ?? [];
  const size = (text?.length ?? 0) + (pieces.length - 1) * (after.length - before.length);
  return pieces.length > 1 && size <= PROJECT_LIMITS.fileSize ? pieces.join(after) : undefined;
}

/** Whether the text already has the edit in it. */
export function reflects(text: string, { before, after }: Edit): boolean {
  if (!before) return text === after;
  return text.includes(after) && (after.includes(before) || !text.includes(before));
}

function collect(value: Json | undefined, content: CallContent, depth: number): void {
  if (typeof value === "string") readString(normaliseText(value), content);
  if (depth >= MAX_DEPTH) return;
  if (isArray(value)) for (const item of value) collect(item, content, depth + 1);
  if (!isObject(value)) return;
  const [before, after] = [field(value, OLD_TEXT), field(value, NEW_TEXT) ?? field(value, WHOLE_TEXT)];
  if (after !== undefined) content.edits.push({ before, after });
  for (const [key, item] of Object.entries(value)) {
    const isEdit = after !== undefined && [OLD_TEXT, NEW_TEXT, WHOLE_TEXT].some((name) => name.test(key));
    if (!isEdit) collect(item, content, depth + 1);
  }
}

function field(object: JsonObject, name: RegExp): string | undefined {
  const value = Object.entries(object).find(([key]) => name.test(key))?.[1];
  return typeof value === "string" ? normaliseText(value) : undefined;
}

function readString(text: string, content: CallContent): void {
  // Codex's `exec` tool takes a script, in which a patch is a string literal.
  const unescaped = text.includes("*** Begin Patch\\n") ? text.replace(/\\(.)/g, unescapeCharacter) : text;
  if (PATCH.test(unescaped)) {
    readPatch(unescaped, content);
    return;
  }
  content.rest.push(text);
  if (!/\b(?:sed|perl) /.test(text)) return;
  for (const [, , before = "", after = ""] of text.matchAll(SED)) {
    content.edits.push({ before: before.replace(/\\(.)/g, "$1"), after: after.replace(/\\(.)/g, "$1") });
  }
}

function unescapeCharacter(_escape: string, character: string): string {
  return character === "n" ? "\n" : character === "t" ? "\t" : character;
}

/** A unified diff, or the form that `apply_patch` takes. */
function readPatch(patch: string, { edits, rest }: CallContent): void {
  let before = "";
  let after = "";
  for (const line of [...patch.split("\n"), "@@"]) {
    const sign = /^(?:---|\+\+\+) /.test(line) ? undefined : line[0];
    if (sign === " " || sign === "-") before += `${line.slice(1)}\n`;
    if (sign === " " || sign === "+") after += `${line.slice(1)}\n`;
    if (sign === " " || sign === "-" || sign === "+") continue;
    if (before !== after) edits.push({ before, after });
    [before, after] = ["", ""];
    rest.push(line);
  }
}
