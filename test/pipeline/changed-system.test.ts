import { expect, it } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";

const tools = [{ type: "function", function: { name: "read", parameters: { type: "object" } } }];

it("restores Claude's thinking only under the system prompt and tools that it was signed for", async () => {
  const claude = await simulate("anthropic", { models: ["claude-opus-5-5"] });
  const proxy = await startProxy({ endpoints: { claude: claude.endpoint() } });
  const history: object[] = [{ role: "user", content: "Read a.ts." }];
  const send = (content: string, offered = tools) =>
    proxy.post("/v1/chat/completions", { tools: offered, messages: [{ role: "system", content }, ...history] });

  claude.script({ reasoning: "Look first.", toolCalls: [{ name: "read" }] });
  const { tool_calls } = (await send("git: clean")).json.choices[0].message;
  history.push({ role: "assistant", tool_calls }, { role: "tool", tool_call_id: tool_calls[0].id, content: "a" });

  expect((await send("git: clean")).status).toBe(200);
  expect(claude.last.prompt.text).toContain("Look first.");
  expect((await send("git: M a.ts")).status).toBe(200);
  const more = [...tools, { type: "function", function: { name: "edit", parameters: { type: "object" } } }];
  expect((await send("git: clean", more)).status).toBe(200);
});
