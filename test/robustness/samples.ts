/** Well-formed chat requests that use most of each dialect, by route. */

const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const IMAGE_URL = `data:image/png;base64,${PNG}`;
const FILE = Array.from({ length: 12 }, (_, line) => `export const value${line} = compute(${line});`).join("\n");
const ARGUMENTS = { path: "a.ts" };
const SCHEMA = {
  type: "object",
  properties: { path: { type: "string", enum: ["a.ts"] }, range: { anyOf: [{ $ref: "#/$defs/r" }, { type: "null" }] } },
  required: ["path"],
  $defs: { r: { type: "array", items: { type: ["integer", "null"], minimum: 1 } } },
};
const READ = { name: "read", description: "Reads a file", parameters: SCHEMA };
const SHARED = { model: "auto", stream: true, temperature: 1 };
const call = { name: "read", arguments: JSON.stringify(ARGUMENTS) };
const text = (words: string, type = "text") => ({ type, text: words });

export const CHATS = {
  "/v1/chat/completions": {
    ...SHARED,
    ...{ max_tokens: 3000, n: 1, stop: ["END"], reasoning_effort: "low", stream_options: { include_usage: true } },
    response_format: { type: "json_schema", json_schema: { name: "answer", schema: { type: "object" } } },
    tools: [{ type: "function", function: READ }],
    tool_choice: "auto",
    messages: [
      { role: "system", content: "Be brief." },
      { role: "user", content: [text(FILE), { type: "image_url", image_url: { url: IMAGE_URL } }] },
      { role: "assistant", content: null, tool_calls: [{ id: "c1", type: "function", function: call }] },
      { role: "tool", tool_call_id: "c1", content: FILE },
    ],
  },
  "/v1/messages": {
    ...SHARED,
    ...{ max_tokens: 3000, stop_sequences: ["END"], metadata: { user_id: "u" }, output_config: { effort: "low" } },
    thinking: { type: "enabled", budget_tokens: 1024 },
    system: [{ ...text("Be brief."), cache_control: { type: "ephemeral", ttl: "1h" } }],
    tools: [{ name: "read", input_schema: SCHEMA }],
    tool_choice: { type: "auto", disable_parallel_tool_use: true },
    messages: [
      {
        role: "user",
        content: [text(FILE), { type: "image", source: { type: "base64", media_type: "image/png", data: PNG } }],
      },
      {
        role: "assistant",
        content: [
          { type: "thinking", thinking: "Look.", signature: "" },
          { type: "tool_use", id: "c1", name: "read", input: ARGUMENTS },
        ],
      },
      { role: "user", content: [{ type: "tool_result", tool_use_id: "c1", is_error: false, content: [text(FILE)] }] },
    ],
  },
  "/v1/responses": {
    ...SHARED,
    ...{ instructions: "Be brief.", max_output_tokens: 3000, store: true, previous_response_id: null, metadata: {} },
    ...{ reasoning: { effort: "low", summary: "auto" }, text: { format: { type: "text" } }, tool_choice: "auto" },
    tools: [
      { type: "function", ...READ },
      { type: "custom", name: "patch", format: { type: "text" } },
    ],
    input: [
      { role: "user", content: [text(FILE, "input_text"), { type: "input_image", image_url: IMAGE_URL }] },
      { type: "reasoning", summary: [text("Look.", "summary_text")] },
      { type: "function_call", call_id: "c1", ...call },
      { type: "function_call_output", call_id: "c1", output: FILE },
    ],
  },
  "/api/chat": {
    ...{ model: "auto", stream: true, think: true, format: "json", keep_alive: "5m" },
    options: { num_predict: 3000, num_ctx: 8192, temperature: 1, stop: ["END"] },
    tools: [{ type: "function", function: READ }],
    messages: [
      { role: "user", content: FILE, images: [PNG] },
      { role: "assistant", thinking: "Look.", tool_calls: [{ function: { name: "read", arguments: ARGUMENTS } }] },
      { role: "tool", tool_name: "read", content: FILE },
    ],
  },
  "/v1/completions": { ...SHARED, prompt: "function add(", suffix: "}", max_tokens: 50, stop: "\n", echo: false },
  "/api/generate": {
    model: "auto",
    prompt: "What is it?",
    system: "Be brief.",
    images: [PNG],
    raw: false,
    options: {},
  },
};

/** The project that those conversations read. */
export const PROJECT = { project: "p", root: "/p", changes: [{ path: "a.ts", text: FILE }] };
