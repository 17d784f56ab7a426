/** One agent's conversation, which reads a file on every turn, written in each dialect. */

export interface Read {
  readonly id: string;
  readonly path: string;
  readonly text: string;
}

export interface Dialect {
  readonly path: string;
  /** What only a stream that ended well holds. */
  readonly ending: string;
  write(task: string, reads: readonly Read[]): object;
}

/** Room for the longest reply of the soak. */
const OUTPUT_CAP = 30_000;
const SCHEMA = { type: "object", properties: { path: { type: "string" } } };
const TOOL = { name: "read", description: "Reads a file", parameters: SCHEMA };

const opening = (task: string) => ({ role: "user", content: task });
const call = ({ path }: Read) => ({ name: "read", arguments: JSON.stringify({ path }) });

export const CHAT: Dialect = {
  path: "/v1/chat/completions",
  ending: '"finish_reason":"stop"',
  write: (task, reads) => ({
    max_tokens: OUTPUT_CAP,
    tools: [{ type: "function", function: TOOL }],
    messages: [
      opening(task),
      ...reads.flatMap((read) => [
        { role: "assistant", tool_calls: [{ id: read.id, type: "function", function: call(read) }] },
        { role: "tool", tool_call_id: read.id, content: read.text },
      ]),
    ],
  }),
};

const MESSAGES: Dialect = {
  path: "/v1/messages",
  ending: "message_stop",
  write: (task, reads) => ({
    max_tokens: OUTPUT_CAP,
    tools: [{ name: "read", input_schema: SCHEMA }],
    messages: [
      opening(task),
      ...reads.flatMap(({ id, path, text }) => [
        { role: "assistant", content: [{ type: "tool_use", id, name: "read", input: { path } }] },
        { role: "user", content: [{ type: "tool_result", tool_use_id: id, content: text }] },
      ]),
    ],
  }),
};

const RESPONSES: Dialect = {
  path: "/v1/responses",
  ending: "response.completed",
  write: (task, reads) => ({
    max_output_tokens: OUTPUT_CAP,
    tools: [{ type: "function", ...TOOL }],
    input: [
      opening(task),
      ...reads.flatMap((read) => [
        { type: "function_call", call_id: read.id, ...call(read) },
        { type: "function_call_output", call_id: read.id, output: read.text },
      ]),
    ],
  }),
};

const OLLAMA: Dialect = {
  path: "/api/chat",
  ending: '"done":true',
  write: (task, reads) => ({
    options: { num_predict: OUTPUT_CAP },
    tools: [{ type: "function", function: TOOL }],
    messages: [
      opening(task),
      ...reads.flatMap(({ path, text }) => [
        { role: "assistant", tool_calls: [{ function: { name: "read", arguments: { path } } }] },
        { role: "tool", content: text },
      ]),
    ],
  }),
};

export const DIALECTS = [CHAT, MESSAGES, RESPONSES, OLLAMA];

/** Source-like text, of which one line differs in each revision. */
export function fileText(file: number, lines: number, revision = 0): string {
  const line = (at: number) =>
    `export const f${file}v${at} = compute(${at}, ${at === revision % lines ? revision : 0});\n`;
  return Array.from({ length: lines }, (_, at) => line(at)).join("");
}
