import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { requestOf } from "../../bench/routing/request.ts";
import { textMessage, textPart } from "../../src/chat/index.ts";
import { analyse } from "../../src/routing/index.ts";

const HARD = "Find the race condition that intermittently corrupts the ledger under load";
const EASY = "Fix the typo in README.md";
const TOOL = { type: "function", name: "audit", description: HARD, schema: {} };
const REPLY = textMessage("assistant", "Working on it.");
const RESULT = { type: "tool_result", callId: "1", content: [textPart(HARD)] };

const user = (...texts) => ({ role: "user", parts: texts.map(textPart) });
const chat = (messages, rest = {}) => analyse({ ...requestOf(""), messages, ...rest });

describe("the ask is found", () => {
  test.each([
    ["beside reminders", [user(`<system-reminder>${HARD}</system-reminder>`, EASY)]],
    ["after a huge reminder", [user(`<system-reminder>${`${HARD}\n`.repeat(9000)}</system-reminder>\n${EASY}`)]],
    ["after an editor's selection", [user(`<ide_selection>${HARD}</ide_selection>\n${EASY}`)]],
    ["in a slash command", [user(`<command-name>/do</command-name>\n<command-args>${EASY}</command-args>`)]],
    ["in Cline's task", [user(`<task>\n${EASY}\n</task>`, `<environment_details>${HARD}</environment_details>`)]],
    ["in Cline's input", [user(`<user_input mode="act">${EASY}</user_input>\n# Notes\n${HARD}`)]],
    [
      "in Cline's feedback",
      [user(HARD), REPLY, user("[attempt_completion] Result:", `So:\n<feedback>${EASY}</feedback>`)],
    ],
    ["before Codex's context", [user(EASY), user(`# AGENTS.md instructions for /a\n${HARD}`)]],
    ["under Codex's heading", [user(`# Context from my IDE setup:\n${HARD}\n## My request for Codex:\n${EASY}`)]],
    ["before Aider's rules", [user(`${EASY}\n\n# *SEARCH/REPLACE block* Rules:\n${HARD}`)]],
    ["before a system message", [user(EASY), textMessage("system", HARD)]],
    ["before injected changes", [user(`${EASY}\n<context_delta project="a">\n${HARD}\n</context_delta>`)]],
    ["in a PR description", [user(`<pr_description>${EASY}</pr_description><instructions>${HARD}</instructions>`)]],
    ["beside a tool's result", [user(HARD), REPLY, { role: "user", parts: [RESULT, textPart(EASY)] }]],
    ["after hard turns", [user(HARD), REPLY, user(EASY)]],
  ])("%s", (_, messages) => {
    expect(chat(messages)).toMatchObject({ ask: EASY, tier: "trivial", inToolLoop: false });
  });

  test.each([
    ["a tool's result", { role: "user", parts: [RESULT] }],
    ["a result with a reminder", { role: "user", parts: [RESULT, textPart("<system-reminder>Hm</system-reminder>")] }],
    ["a file that Cline read", user("[read_file for 'a.xml'] Result:", `<task>${HARD}</task>`)],
    ["a shell's output", user(`<returncode>0</returncode>\n<output>${HARD}</output>`)],
    ["Aider's files", user(`I have *added these files to the chat* so you can edit them.\n${HARD}`)],
  ])("behind %s", (_, message) => {
    expect(chat([user(EASY), REPLY, message])).toMatchObject({ ask: EASY, tier: "trivial", inToolLoop: true });
  });

  test.each(["Parse <task>a</task> elements into a list", "Why is <system-reminder> in my logs?"])(
    "whole where a person writes %j",
    (ask) => expect(chat([user(ask)]).ask).toBe(ask),
  );
});

test("a greeting stays trivial among thirty tools and a grand system prompt", () => {
  expect(chat([user("hi")], { system: [textMessage("system", HARD)], tools: Array(30).fill(TOOL) }).tier).toBe(
    "trivial",
  );
});

test("a picture without words is a new turn of middling tier", () => {
  const picture = { role: "user", parts: [{ type: "image", source: { url: "https://example.com/a.png" } }] };
  expect(chat([user("hi"), REPLY, picture])).toMatchObject({ tier: "standard", inToolLoop: false });
});

describe("going on", () => {
  test.each([
    ...["continue", "Yes.", "ok do it", "go ahead please", "2", "try again", "I like that a lot. Go ahead!"],
    ...[
      "kontynuuj",
      "ja, mach weiter",
      "sí, hazlo",
      "vas-y",
      "pode continuar",
      "продолжай",
      "好的，继续",
      "続けてください",
    ],
    ...["계속해줘", "use premium: continue"],
  ])("%j takes the tier of the last real ask", (words) => {
    const messages = [user(HARD), REPLY, user("yes"), REPLY, user(words)];
    expect(chat(messages)).toMatchObject({ continues: true, tier: "deep", ask: words });
  });

  test.each(["ok thanks", "yes, and add a test for it", "Fix the typo, then continue", "what does continue do?", "?"])(
    "%j is a turn of its own",
    (words) => expect(chat([user(HARD), REPLY, user(words)]).continues).toBe(false),
  );
});

describe("an agent's errand is trivial", () => {
  test.each([
    "Read HEARTBEAT.md if it exists. If nothing needs attention, reply HEARTBEAT_OK.",
    `Generate a title for this conversation:\n${HARD}`,
    `Please write a 5-10 word title for the following conversation:\n${HARD}`,
    `Write a short summary label describing what these tool calls did.\n${HARD}`,
  ])("%j", (words) => expect(chat([user(words)])).toMatchObject({ tier: "trivial", unsure: false }));

  test("when only the system prompt says so", () => {
    const system = [textMessage("system", "You are a title generator. You output only a title.")];
    expect(chat([user(HARD)], { system }).tier).toBe("trivial");
  });

  test.each(["Add a heartbeat to the worker", "Write an endpoint to generate a title for each conversation"])(
    "but not %j",
    (words) => expect(chat([user(words)]).tier).toBe("standard"),
  );
});

test("a megabyte of anything gives a bounded ask", () => {
  for (const text of ["<task ", "\n", '"', "全", "a"]) {
    expect(chat([user(text.repeat(1_000_000))]).ask.length).toBeLessThan(33_000);
  }
});

test("the same message gives the same answer each time", () => {
  const piece = fc.oneof(fc.string(), fc.constantFrom("<task>", "</task>", "<skill>", "</skill>", "```\n", HARD));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const first = chat([user(pieces.join(""))]);
      expect(chat([user(pieces.join(""))])).toEqual(first);
    }),
  );
});
