import { type Message, type ToolResultPart, textOf, textPart } from "../../src/chat/index.ts";

let ids = 0;

/** Distinct lines of plausible code. */
export const code = (count: number, name = "value") =>
  Array.from({ length: count }, (_, at) => `  const ${name}${at} = compute("${name}", ${at}) + offset;`);

/** A tool call and its result. */
export function exchange(name: string, input: object, text: string, extra: Partial<ToolResultPart> = {}): Message[] {
  const id = `call_${ids++}`;
  return [
    { role: "assistant", parts: [{ type: "tool_call", id, name, arguments: JSON.stringify(input) }] },
    { role: "user", parts: [{ type: "tool_result", callId: id, content: [textPart(text)], ...extra }] },
  ];
}

export const read = (text: string, path = "src/auth.ts") => exchange("read", { path }, text);

export const resultTexts = (messages: readonly Message[]) =>
  messages.flatMap(({ parts }) => parts.flatMap((part) => (part.type === "tool_result" ? [textOf(part.content)] : [])));

const numbered = (lines: string[], first: number, width: number, separator: string) =>
  lines.map((line, at) => `${first + at}`.padStart(width) + separator + line).join("\n");

/** How each agent shows a file's lines, the first of which has the number `first`. */
export const FORMATS = {
  "Claude Code": (lines, first = 1) => numbered(lines, first, 0, "\t"),
  "older Claude Code": (lines, first = 1) => numbered(lines, first, 6, "→"),
  "cat -n": (lines, first = 1) => `<output>\n${numbered(lines, first, 6, "\t")}\n</output>`,
  OpenCode: (lines, first = 1) => `<path>a.ts</path>\n<content>\n${numbered(lines, first, 0, ": ")}\n</content>`,
  Cline: (lines, first = 1) => JSON.stringify([{ query: "a.ts", result: numbered(lines, first, 3, " | ") }]),
  pi: (lines) => `${lines.join("\n")}\n`,
  Continue: (lines) => `Content of a.ts:\n${lines.join("\n")}`,
  Codex: (lines) => `Chunk ID: 4f2a\nWall time: 0.01 seconds\nOutput:\n${lines.join("\n")}`,
  "Codex exec": (lines) => `Script completed\nOutput:\n${JSON.stringify({ exit_code: 0, output: lines.join("\n") })}`,
} satisfies Record<string, (lines: string[], first?: number) => string>;
