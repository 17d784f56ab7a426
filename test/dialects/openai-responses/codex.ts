/** A turn in the shape that Codex sends, with each kind of tool and item that it uses. */

const text = (role: string, words: string) => ({
  type: "message",
  role,
  content: [{ type: "input_text", text: words }],
});
const parameters = { type: "object", properties: { q: { type: "string" } }, additionalProperties: false };

export const CODEX = {
  model: "auto",
  instructions: "You are a coding agent.",
  store: false,
  include: ["reasoning.encrypted_content"],
  reasoning: { effort: "high", summary: "auto" },
  prompt_cache_key: "thread-1",
  tools: [
    { type: "custom", name: "apply_patch", format: { type: "grammar", syntax: "lark", definition: "start: PATCH" } },
    { type: "tool_search", execution: "client", description: "Finds tools.", parameters },
    { type: "web_search" },
  ],
  input: [
    {
      type: "additional_tools",
      role: "developer",
      tools: [
        { type: "namespace", name: "functions", description: "", tools: [{ type: "custom", name: "exec" }] },
        {
          type: "namespace",
          name: "docs",
          description: "Manuals.",
          tools: [{ type: "function", name: "find", parameters }],
        },
      ],
    },
    text("developer", "Stay in the sandbox."),
    text("user", "Fix the test."),
    { type: "message", role: "assistant", phase: "commentary", content: [{ type: "output_text", text: "Looking." }] },
    { type: "custom_tool_call", call_id: "c1", name: "exec", input: 'run("ls")' },
    { type: "function_call", call_id: "c2", namespace: "docs", name: "find", arguments: '{"q":"x"}' },
    { type: "custom_tool_call_output", call_id: "c1", output: "a.ts" },
    {
      type: "function_call_output",
      call_id: "c2",
      output: [{ type: "input_image", image_url: "data:image/png;base64,iVBORw0KGgo=" }],
    },
    { type: "tool_search_call", call_id: "c3", execution: "client", arguments: { q: "mail" } },
    {
      type: "tool_search_output",
      call_id: "c3",
      execution: "client",
      tools: [
        {
          type: "namespace",
          name: "mcp__mail__",
          description: "",
          tools: [{ type: "function", name: "send", parameters }],
        },
      ],
    },
  ],
};
