import { describe, expect, it, vi } from "vitest";
import { deferred } from "../support/deferred.ts";
import { bearer, simulate, startProxy } from "../support/proxy.ts";
import { cachingProxy, liftDeadline, PARAPHRASE, QUESTION, served } from "./fixtures.ts";

const after = (system, content) => ({
  messages: [
    { role: "system", content: system },
    { role: "user", content },
  ],
});

describe("with an embedder", () => {
  it("serves a paraphrase at any temperature, and embeds each question once", async () => {
    const { proxy, embedder } = await cachingProxy({ semantic: true });
    const ask = (text) => served(proxy.ask(text, { temperature: 0.7 }));
    expect(await ask(QUESTION)).toBe("miss: answer 1");
    expect(await ask(PARAPHRASE)).toBe("semantic: answer 1");
    expect(await ask(QUESTION)).toBe("exact: answer 1");
    expect(embedder.requests).toHaveLength(2);
  });

  it("refuses an opposite that the embedder finds identical", async () => {
    const { proxy } = await cachingProxy({ semantic: true });
    await proxy.ask("Turn strict mode on");
    expect(await served(proxy.ask("Turn strict mode off"))).toBe("miss: answer 2");
  });

  it("refuses what passes the guards but not the threshold, without embedding it again", async () => {
    const { proxy, embedder } = await cachingProxy({ semantic: true });
    embedder.embed = (text) => (text === QUESTION ? [5, 0] : [3, 4]);
    await proxy.ask(QUESTION);
    expect(await served(proxy.ask(PARAPHRASE))).toBe("miss: answer 2");
    expect(embedder.requests).toHaveLength(2);
  });

  it.each([
    ["longer", "How do I reset my bank password?", "How do I reset my bank account password?"],
    ["shorter", "How do I reset my bank account password?", "How do I reset my bank password?"],
  ])("serves a %s everyday question only when the embedder is nearly sure", async (_, first, second) => {
    const { proxy, embedder } = await cachingProxy({ semantic: true });
    const ask = (text, cosine) => {
      embedder.embed = (each) => (each === first ? [1, 0] : [cosine, Math.sqrt(1 - cosine ** 2)]);
      return served(proxy.ask(text));
    };
    await ask(first, 1);
    expect(await ask(second, 0.95)).toBe("semantic: answer 1");
    expect(await ask(second, 0.93)).toBe("miss: answer 2");
  });

  it("keeps apart questions that are filed together", async () => {
    const { proxy } = await cachingProxy({ semantic: true });
    const ask = (verb) => served(proxy.ask(`How do I ${verb} a git branch?`));
    expect([await ask("create"), await ask("delete")]).toEqual(["miss: answer 1", "miss: answer 2"]);
    expect([await ask("make"), await ask("remove")]).toEqual(["semantic: answer 1", "semantic: answer 2"]);
  });

  it("embeds only the question, and matches the rest exactly", async () => {
    const { proxy, embedder } = await cachingProxy({ semantic: true });
    const preamble = "Follow the house style. ".repeat(200);
    await proxy.ask("", after(preamble, QUESTION));
    expect(await served(proxy.ask("", after(preamble, PARAPHRASE)))).toBe("semantic: answer 1");
    expect(embedder.requests.map(({ body }) => body.input)).toEqual([[QUESTION], [PARAPHRASE]]);
    expect(await served(proxy.ask("", after(`${preamble}!`, PARAPHRASE)))).toBe("miss: answer 2");
  });

  it("does not embed a question that is longer than the embedder's window", async () => {
    const { proxy, embedder } = await cachingProxy({ semantic: true });
    const preamble = "Follow the house style. ".repeat(40);
    await proxy.ask(preamble + QUESTION);
    expect(await served(proxy.ask(preamble + PARAPHRASE))).toBe("miss: answer 2");
    expect(embedder.requests).toEqual([]);
  });

  it("does not compare the vectors of two embedders", async () => {
    const { proxy, config, embedder } = await cachingProxy({ semantic: true });
    await proxy.ask(QUESTION);
    expect(await served(proxy.ask(PARAPHRASE))).toMatch(/^semantic/);
    const endpoints = { ...config.endpoints, other: embedder.endpoint() };
    const changed = await proxy.restart({ endpoints, cache: { embedding_model: "other/all-minilm" } });
    expect(await served(changed.ask(PARAPHRASE))).toBe("miss: answer 2");
  });

  it("shows a cloud embedder neither a local request nor one of a key that may not use it", async () => {
    const local = await simulate("ollama");
    const cloud = await simulate("openai-chat", { models: { embed: { capabilities: ["embedding"] } } });
    const endpoints = { box: local.endpoint(), cloud: cloud.endpoint() };
    const proxy = await startProxy({ endpoints, cache: { embedding_model: "cloud/embed" } });
    const { key } = (await proxy.admin("POST", "/admin/keys", { name: "limited", models: ["box"] })).json;
    expect((await proxy.ask("secret one", { model: "local" })).status).toBe(200);
    expect((await proxy.ask("secret two", {}, bearer(key))).status).toBe(200);
    await proxy.ask(QUESTION);
    await vi.waitFor(() => expect(cloud.requests.map(({ body }) => body.input)).toEqual([[QUESTION]]));
  });

  it("lets the reply go first where one endpoint with one place serves both", async () => {
    const box = await simulate("ollama", { models: { chat: {}, mini: { capabilities: ["embedding"] } } });
    const endpoints = { box: box.endpoint({ concurrency: 1 }) };
    const proxy = await startProxy({ endpoints, cache: { embedding_model: "box/mini" } });
    box.embed = () => [1, 0];
    liftDeadline();
    await proxy.ask(QUESTION);
    expect(await served(proxy.ask(PARAPHRASE))).toMatch(/^semantic/);
    expect(box.requests.map(({ body }) => body.model)).toEqual(["chat", "mini", "mini"]);
  });

  it("misses while the embedder hangs, and then leaves it alone", async () => {
    const { proxy, embedder, restoreDeadline } = await cachingProxy({ semantic: true });
    await proxy.ask(QUESTION);
    await proxy.ask(PARAPHRASE);
    restoreDeadline();
    const thaw = deferred();
    embedder.embed = () => thaw.promise.then(() => [1, 0]);
    expect(await served(proxy.ask("How to reverse a list in Python"))).toBe("miss: answer 2");
    thaw.resolve();
    expect(await served(proxy.ask(PARAPHRASE))).toBe("miss: answer 3");
    expect(await served(proxy.ask(QUESTION))).toBe("exact: answer 1");
    await vi.waitFor(() => expect(embedder.requests).toHaveLength(3));
  });

  it("leaves a failing embedder alone", async () => {
    const { proxy, embedder } = await cachingProxy({ semantic: true });
    embedder.embed = () => ({ status: 500 });
    expect(await served(proxy.ask(QUESTION))).toBe("miss: answer 1");
    await vi.waitFor(async () =>
      expect((await proxy.admin("GET", "/admin/cache")).json.embedder_state).toBe("resting"),
    );
    expect(await served(proxy.ask(PARAPHRASE))).toBe("miss: answer 2");
    expect(embedder.requests).toHaveLength(1);
  });

  it("retires the answers that depended on a project when it is edited", async () => {
    const { proxy } = await cachingProxy({ semantic: true });
    const push = (text) =>
      proxy.admin("POST", "/v1/context/delta", { project: "app", root: "/app", changes: [{ path: "main.py", text }] });
    const ask = (text) => served(proxy.ask(text, {}, { "x-inject-context": "true", "x-project": "app" }));
    await push("items = [1, 2]\n");
    expect(await ask(QUESTION)).toBe("miss: answer 1");
    expect(await ask(PARAPHRASE)).toBe("semantic: answer 1");
    await push("items = (1, 2)\n");
    expect(await ask(PARAPHRASE)).toBe("miss: answer 2");
    await push("items = {1, 2}\n");
    expect(await ask(PARAPHRASE)).toBe("miss: answer 3");
  });
});
