import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import Anthropic from "@anthropic-ai/sdk";
import { expect, it, vi } from "vitest";
import { fleetOf, NEVER } from "./support.ts";

const STAND_IN = fileURLToPath(new URL("stand-in.mjs", import.meta.url));

function commandModel(command = STAND_IN, env = {}) {
  const found = fleetOf({ e: { protocol: "command", command, models: { sonnet: {} } } }, { env });
  const post = async (body: object, signal = NEVER) =>
    (await found.lease()).send({ path: "/messages", body: { model: "sonnet", ...body }, signal });
  // The official client judges the reply's format. It makes no connection.
  const fetch = async (_: unknown, init?: RequestInit) => {
    const sent = JSON.parse(String(init?.body));
    const { status, body } = await post(sent);
    return new Response(body, {
      status,
      headers: { "content-type": sent.stream ? "text/event-stream" : "application/json" },
    });
  };
  return { ...found, post, client: new Anthropic({ apiKey: "unused", fetch, maxRetries: 0 }) };
}

const asking = (content: unknown) => ({ model: "sonnet", max_tokens: 100, messages: [{ role: "user", content }] });

it("is an unmetered chat model that is not local", () => {
  expect(commandModel().model()).toMatchObject({
    unmetered: true,
    local: false,
    tier: "complex",
    capabilities: new Set(["chat"]),
  });
});

it("runs the program without shell, tools, files or API keys, and tidies up", async () => {
  const env = { ANTHROPIC_API_KEY: "a", ANTHROPIC_BASE_URL: "b", OPENAI_API_KEY: "c", LANG: "C" };
  const text = "what is $(echo 1) in `sh`? €";
  const message = await commandModel(STAND_IN, env).client.messages.create({ ...asking(text), system: "Be brief." });
  const given = JSON.parse(message.content[0].text);
  expect(given).toMatchObject({
    prompt: text,
    system: "Be brief.",
    files: [],
    env: { LANG: "C", CLAUDE_CODE_DISABLE_ATTACHMENTS: "1" },
  });
  expect(given.args[given.args.indexOf("--tools") + 1]).toBe("");
  expect(Object.keys(given.env).filter((name) => /ANTHROPIC|OPENAI/.test(name))).toEqual([]);
  await vi.waitFor(() => expect(existsSync(given.cwd)).toBe(false), 10_000);
});

it("streams, and gives the program a history as a transcript", async () => {
  const messages = ["one", "two", "three"].map((content, index) => ({
    role: index % 2 ? "assistant" : "user",
    content,
  }));
  const message = await commandModel()
    .client.messages.stream({ ...asking(""), messages })
    .finalMessage();
  expect(message).toMatchObject({ stop_reason: "end_turn", usage: { input_tokens: 11, output_tokens: 7 } });
  expect(JSON.parse(message.content[0].text).prompt).toContain(
    "<assistant>\ntwo\n</assistant>\n\n<user>\nthree\n</user>",
  );
});

it("does not let a prompt pass for one of the program's commands", async () => {
  const message = await commandModel().client.messages.create(asking("/help"));
  expect(JSON.parse(message.content[0].text).prompt).toMatch(/^Write .*\/help/s);
});

it("kills the program on cancel", async () => {
  const abort = new AbortController();
  const { body } = await commandModel().post({ ...asking("hang"), stream: true }, abort.signal);
  const { value } = await body[Symbol.asyncIterator]().next();
  const pid = Number(/"text":"(\d+)"/.exec(String(value))?.[1]);
  expect(process.kill(pid, 0)).toBe(true);
  abort.abort();
  await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), 10_000);
});

it.each([
  ["crash", 500, "(code 3) without a result. out of luck"],
  ["logged out", 401, "Please run /login"],
])("reports %s as an error reply", async (prompt, status, words) => {
  const reply = await commandModel().post({ ...asking(prompt), stream: true });
  expect([reply.status, await reply.json()]).toMatchObject([
    status,
    { error: { message: expect.stringContaining(words) } },
  ]);
});

it("refuses an image rather than drop it", async () => {
  await expect(commandModel().post(asking([{ type: "image" }]))).rejects.toMatchObject({ kind: "invalid_request" });
});

it("is down when the program is missing", async () => {
  const { fleet, status, post } = commandModel(`${STAND_IN}.missing`);
  await fleet.examine();
  expect(status()).toMatchObject({
    health: "down",
    warnings: [{ fix: expect.stringContaining("Install Claude Code") }],
  });
  await expect(post(asking("hi"))).rejects.toMatchObject({ kind: "unreachable" });
});
