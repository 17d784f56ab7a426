import { expect, test } from "vitest";
import { AGENTS } from "../../cli/run/agents.ts";

const link = {
  url: "http://127.0.0.1:4000",
  key: "k",
  model: "auto",
  window: 32_768,
  output: 8192,
  headers: {},
  file: "",
};

test("Claude Code is told the model's window", () => {
  expect(AGENTS.get("claude")?.env?.(link)).toMatchObject({ CLAUDE_CODE_MAX_CONTEXT_TOKENS: "32768" });
});

test.each(["pi", "cline", "continue"])("%s is made to send its name", (name) => {
  expect(AGENTS.get(name)?.file?.text(link)).toContain(`"X-Title": "${name}"`);
});
