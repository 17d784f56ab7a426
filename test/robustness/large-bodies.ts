/** Request bodies of a given size in bytes, each hard on the proxy in its own way. */

export interface LargeBody {
  readonly path: string;
  /** It is hard by the count of its parts, and ignores the size that is asked for. */
  readonly fixedSize?: true;
  /** `seed` makes bodies differ, so that no work is shared between them. */
  write(bytes: number, seed: number): object;
}

const CHAT = "/v1/chat/completions";
const MESSAGES = "/v1/messages";

const times = <Item>(count: number, item: (index: number) => Item): Item[] =>
  Array.from({ length: Math.floor(count) }, (_, index) => item(index));
const prose = (bytes: number, seed: number | string): string => `${seed} `.padEnd(bytes, "many words ");
const user = (content: unknown) => ({ role: "user", content });
const chat = (messages: unknown[], fields: object = {}) => ({ model: "auto", max_tokens: 100, messages, ...fields });
const turns = (count: number, text: (index: number) => string) =>
  chat([...times(count, (index) => ({ role: index % 2 ? "assistant" : "user", content: text(index) })), user("Go.")]);
/** Each takes nine bytes in JSON. */
const shortLines = (count: number, seed: number): string =>
  times(count, (line) => `${seed % 10}${line.toString(36).padStart(6, "0")}`).join("\n");

function toolTurns(results: string[]): object {
  const turn = (content: string, index: number) => [
    { role: "assistant", content: [{ type: "tool_use", id: `c${index}`, name: "read", input: {} }] },
    user([{ type: "tool_result", tool_use_id: `c${index}`, content }]),
  ];
  return chat([user("Read."), ...results.flatMap(turn)]);
}

function images(count: number, bytes: number, seed: number): object {
  const data = (index: number): string => `iVBORw0KGgo${seed}${index}`.padEnd(bytes / count, "A");
  const image = (index: number) => ({
    type: "image",
    source: { type: "base64", media_type: "image/png", data: data(index) },
  });
  return chat([user([{ type: "text", text: "What’s this?" }, ...times(count, image)])]);
}

function tools(count: number, bytes: number, seed: number): object {
  const description = prose(Math.max(0, bytes / count - 100), seed);
  const tool = (index: number) => ({ name: `t${index}`, description, input_schema: { type: "object" } });
  return chat([user("Go.")], { tools: times(count, tool) });
}

function push(count: number, bytes: number, seed: number): object {
  const file = (index: number) => ({ path: `f${index}.ts`, text: prose(bytes / count - 40, `→${seed} ${index}`) });
  return { project: `p${seed}`, root: `/p${seed}`, changes: times(count, file) };
}

export const LARGE_BODIES: Readonly<Record<string, LargeBody>> = {
  "one string": { path: CHAT, write: (bytes, seed) => chat([user(prose(bytes, seed))]) },
  "one string beyond Latin-1": { path: CHAT, write: (bytes, seed) => chat([user(prose(bytes, `→${seed}`))]) },
  "an unknown field": { path: CHAT, write: (bytes, seed) => chat([user("Go.")], { extra: prose(bytes, seed) }) },
  "1,000 messages": { path: CHAT, write: (bytes, seed) => turns(1000, () => prose(bytes / 1000 - 40, `→${seed}`)) },
  "160,000 messages": { path: CHAT, write: (bytes, seed) => turns(160_000, () => prose(bytes / 160_000 - 40, seed)) },
  "38,000 one-word messages": { path: CHAT, fixedSize: true, write: (_, seed) => turns(38_000, () => `w${seed}`) },
  "short lines in a tool result": { path: MESSAGES, write: (bytes, seed) => toolTurns([shortLines(bytes / 9, seed)]) },
  "390,000 lines in a tool result": {
    path: MESSAGES,
    fixedSize: true,
    write: (_, seed) => toolTurns([shortLines(390_000, seed)]),
  },
  "140,000 lines in a tool result": {
    path: MESSAGES,
    fixedSize: true,
    write: (_, seed) => toolTurns([shortLines(140_000, seed)]),
  },
  "JSON in a tool result": {
    path: MESSAGES,
    write: (bytes, seed) => toolTurns([`[${"{},".repeat(bytes / 3)}${seed}]`]),
  },
  "JSON in a call's arguments": {
    path: CHAT,
    write(bytes, seed) {
      const call = {
        id: "c",
        type: "function",
        function: { name: "f", arguments: `{"a":[${"{},".repeat(bytes / 3)}${seed}]}` },
      };
      return chat([
        user("Go."),
        { role: "assistant", tool_calls: [call] },
        { role: "tool", tool_call_id: "c", content: "ok" },
      ]);
    },
  },
  "13,000 tool calls": {
    path: MESSAGES,
    fixedSize: true,
    write: (_, seed) => toolTurns(times(13_000, (index) => `${seed} ${index}`)),
  },
  "one image": { path: MESSAGES, write: (bytes, seed) => images(1, bytes, seed) },
  "20 images": { path: MESSAGES, write: (bytes, seed) => images(20, bytes - 2000, seed) },
  "1,000 tools": { path: MESSAGES, write: (bytes, seed) => tools(1000, bytes, seed) },
  "32,000 bare tools": { path: MESSAGES, fixedSize: true, write: (_, seed) => tools(32_000, 0, seed) },
  "a stored response": {
    path: "/v1/responses",
    write: (bytes, seed) => ({ input: "Go.", metadata: { a: prose(bytes, seed) } }),
  },
  "a stored image": {
    path: "/v1/responses",
    write: (bytes, seed) => ({
      input: [user([{ type: "input_image", image_url: `data:image/png;base64,${seed}`.padEnd(bytes, "A") }])],
    }),
  },
  "an embedding's text": {
    path: "/v1/embeddings",
    write: (bytes, seed) => ({ model: "auto", input: prose(bytes, seed) }),
  },
  "a push of 100 files": { path: "/v1/context/delta", write: (bytes, seed) => push(100, bytes, seed) },
  "a push of 50,000 files": { path: "/v1/context/delta", write: (bytes, seed) => push(50_000, bytes, seed) },
};
