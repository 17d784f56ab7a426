/** How project text is written for the model, so that no file can close or forge a block. */

const OURS = /<(?=\\*[ \t/]*(?:context_delta|project_context|project_file))|\[(?=\\*deltaproxy:)/gi;
const ESCAPED = /<\\+[ \t/]*(?:context_delta|project_context|project_file)|\[\\+deltaproxy:/i;
const ESCAPE_NOTE =
  'Where a file spells one of these tags or a deltaproxy note, one backslash that is not in the file follows the "<" or "[".';
const PLAIN_NAME = /^[\p{L}\p{N}_.@+$/-]+$/u;

/** What we say about one file. With neither `diff` nor `text` it is only named. */
export interface Entry {
  readonly path: string;
  readonly status?: "added" | "changed" | "deleted" | "renamed";
  readonly from?: string;
  readonly diff?: string;
  readonly text?: string;
}

export function writeBlock(tag: string, project: string, introduction: string, sections: readonly string[]): string {
  const body = sections.join("\n");
  const note = ESCAPED.test(body) ? ` ${ESCAPE_NOTE}` : "";
  return `<${tag} project=${quote(project)}>\n${introduction}${note}\n${body}\n</${tag}>`;
}

export function writeEntry({ path, status, from, diff, text }: Entry): string {
  const content = diff ?? text;
  const unended = content !== undefined && content !== "" && !content.endsWith("\n");
  const form = status && content !== undefined ? (diff === undefined ? "whole" : "diff") : undefined;
  const attributes = Object.entries({ path, status, from, form, final_newline: unended ? "no" : undefined })
    .flatMap(([name, value]) => (value === undefined ? [] : [`${name}=${quote(value)}`]))
    .join(" ");
  if (content === undefined) return `<project_file ${attributes}/>`;
  return `<project_file ${attributes}>\n${content.replace(OURS, "$&\\")}${unended ? "\n" : ""}</project_file>`;
}

/** A path on a line of a list. */
export function writePath(path: string): string {
  return PLAIN_NAME.test(path) ? path : quote(path);
}

function quote(name: string): string {
  const asEscape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(name).replace(/[<>\u0085\u2028\u2029]/g, asEscape);
}
