import { expect, it } from "vitest";
import { agentOf } from "../../src/server/exchange/request-headers.ts";

it.each([
  ["claude-code", "claude-cli/2.1.353 (external, sdk-cli)", undefined],
  ["codex", "codex_exec/0.177.3 (Debian 12.0.0; x86_64) unknown (codex_exec; 0.177.3)", undefined],
  ["opencode", "opencode/1.19.5 ai-sdk/provider-utils/4.0.23 runtime/bun/1.4.4", undefined],
  ["qwen-code", "QwenCode/0.24.4 (linux; x64)", undefined],
  ["pi", "OpenAI/JS 6.26.0", "pi"],
  ["roo-code", "OpenAI/JS 6.26.0", "Roo Code"],
  ["my-script", "node-fetch", "My script"],
  ["node-fetch", "node-fetch", ""],
  ["unknown", undefined, "\u001b[2J"],
])("records %s for the User-Agent %s and the X-Title %j", (name, userAgent, title) => {
  expect(agentOf({ "user-agent": userAgent, "x-title": title })).toBe(name);
});
