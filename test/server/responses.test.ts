import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { StoredResponses } from "../../src/server/stored-responses.ts";
import { CODEX } from "../dialects/openai-responses/codex.ts";
import { bearer, simulate, startProxy } from "../support/proxy.ts";
import { PROTOCOLS, type Protocol } from "../support/simulator/index.ts";

const model = "auto";
const tools = [{ type: "function" as const, name: "read", parameters: { type: "object" }, strict: false }];
const SEEING = { "qwen3.5:9b": { capabilities: ["chat", "tools", "vision", "reasoning"] } };

async function setUp(protocol: Protocol = "openai-responses") {
  const upstream = await simulate(protocol, protocol === "ollama" ? { models: SEEING } : {});
  const proxy = await startProxy({ endpoints: { upstream: upstream.endpoint() } });
  return { upstream, proxy, responses: proxy.openai.responses };
}

function spyOnSaves() {
  const spy = vi.spyOn(StoredResponses.prototype, "save");
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe.each(PROTOCOLS)("a Responses client on %s", (protocol) => {
  it("streams a tool call, and goes on from it by id", async () => {
    const { upstream, responses } = await setUp(protocol);
    upstream.script(
      { reasoning: "Look first.", text: "Reading €.", toolCalls: [{ name: "read", arguments: { path: "a" } }] },
      "Done.",
    );
    const request = { model, tools, reasoning: { effort: "low" } } as const;
    const first = await responses.stream({ ...request, input: "Read a." }).finalResponse();
    const call = first.output.find((item) => item.type === "function_call") ?? expect.fail();
    expect([first.output_text, JSON.parse(call.arguments)]).toEqual(["Reading €.", { path: "a" }]);

    const input = [{ type: "function_call_output", call_id: call.call_id, output: "text of a" } as const];
    const second = await responses.create({ ...request, input, previous_response_id: first.id });
    expect(second).toMatchObject({ output_text: "Done.", previous_response_id: first.id, store: true });
    expect(upstream.last.prompt.messages.map(({ role }) => role)).toEqual(["user", "assistant", "tool"]);
    expect(JSON.stringify(upstream.last.body)).not.toContain(first.id);
  });
});

describe.each(PROTOCOLS.filter((protocol) => protocol !== "openai-responses"))("Codex on %s", (protocol) => {
  it("has every kind of tool and item translated", async () => {
    const { upstream, proxy } = await setUp(protocol);
    const input = 'run("pwd")';
    upstream.script({ toolCalls: [{ name: "exec", arguments: { input } }] });
    const { json, headers } = await proxy.post("/responses", CODEX);
    expect(json.output.at(-1)).toMatchObject({ type: "custom_tool_call", name: "exec", input });
    expect(upstream.last.prompt).toMatchObject({
      images: { length: 1 },
      toolResults: { length: 3 },
      tools: { length: 5 },
    });
    expect(headers.get("x-proxy-dropped")).toContain("web_search");
  });
});

describe("stored responses", () => {
  it("are retrieved after a restart, until they are deleted", async () => {
    const { proxy, responses } = await setUp();
    const made = await responses.create({ model, input: "€😀".repeat(25_000) });
    const later = (await proxy.restart()).openai.responses;
    expect(await later.retrieve(made.id)).toEqual(made);
    await later.delete(made.id);
    await expect(later.retrieve(made.id)).rejects.toMatchObject({ status: 404 });
    const next = later.create({ model, input: "And?", previous_response_id: made.id });
    await expect(next).rejects.toMatchObject({ status: 400, code: "previous_response_not_found" });
  });

  it("are not kept when store is false", async () => {
    const { responses } = await setUp();
    const { id } = await responses.create({ model, input: "hi", store: false });
    await expect(responses.retrieve(id)).rejects.toMatchObject({ status: 404 });
  });

  it("are hidden from every other key", async () => {
    const { proxy, responses } = await setUp();
    const { id, output } = await responses.create({ model, input: "hi" });
    const other = bearer((await proxy.admin("POST", "/admin/keys", { name: "other" })).json.key);
    const tries = await Promise.all([
      proxy.get(`/v1/responses/${id}`, other),
      proxy.get(`/v1/responses/${id}/input_items`, other),
      proxy.call("DELETE", `/v1/responses/${id}`, undefined, other),
      proxy.post("/v1/responses", { input: "And?", previous_response_id: id }, other),
      proxy.post("/v1/responses", { input: [{ type: "item_reference", id: output[0]?.id }] }, other),
    ]);
    expect(tries.map(({ status }) => status)).toEqual([404, 404, 404, 400, 400]);
  });

  it("stand in for an item reference", async () => {
    const { upstream, responses } = await setUp();
    upstream.script("Blue.");
    const { output } = await responses.create({ model, input: "A colour?" });
    const reference = { type: "item_reference", id: output.at(-1)?.id ?? "" } as const;
    await responses.create({
      model,
      input: [{ role: "user", content: "A colour?" }, reference, { role: "user", content: "Why?" }],
    });
    expect(upstream.last.prompt.messages.map(({ text }) => text)).toEqual(["A colour?", "Blue.", "Why?"]);
  });

  it("hold each turn of a chain once, and list the whole input page by page", async () => {
    const { upstream, responses } = await setUp("anthropic");
    const saves = spyOnSaves();
    upstream.script("1", "2", "3");
    let id: string | undefined;
    for (const input of ["first", "second", "third"]) {
      ({ id } = await responses.create({ model, input, previous_response_id: id, instructions: `For the ${input}.` }));
    }
    expect(upstream.last.prompt.system).toBe("For the third.");
    const texts = [];
    for await (const item of responses.inputItems.list(id ?? "", { limit: 2, order: "asc" }))
      texts.push(item.content[0].text);
    expect(texts).toEqual(["first", "1", "second", "2", "third"]);
    expect(saves.mock.calls.map(([, { input }]) => input.length)).toEqual([1, 1, 1]);
  });

  it("are written before the client sees the reply end", async () => {
    const { responses } = await setUp();
    const { save } = StoredResponses.prototype;
    spyOnSaves().mockImplementation(async function (this: StoredResponses, ...given) {
      await sleep(50);
      return save.apply(this, given);
    });
    const found = [];
    for await (const event of await responses.create({ model, input: "hi", stream: true })) {
      if (event.type === "response.completed") found.push(await responses.retrieve(event.response.id));
    }
    expect(found).toMatchObject([{ status: "completed" }]);
  });
});

describe("a failed response", () => {
  it("tells Codex of an overflow in an event, and others with a 400", async () => {
    const { upstream, proxy } = await setUp("anthropic");
    upstream.respond = () => ({ fault: "overflow" });
    const body = { input: "hi", stream: true };
    const plain = await proxy.post("/v1/responses", body);
    expect([plain.status, plain.json.error.code]).toEqual([400, "context_length_exceeded"]);
    const codex = await proxy.post("/v1/responses", body, { "user-agent": "codex_exec/0.177.3" });
    expect(codex.status).toBe(200);
    expect(codex.text).toMatch(/event: response.failed\ndata: .*"code":"context_length_exceeded"/);
  });

  it("raises in the client when the upstream breaks off, and is not stored", async () => {
    const { upstream, proxy, responses } = await setUp();
    upstream.script({ fault: "end", after: 2, text: "This never ends." });
    let id = "";
    const stream = responses.stream({ model, input: "hi" }).on("response.created", (event) => (id = event.response.id));
    await expect(stream.finalResponse()).rejects.toThrow(/cut off/);
    expect((await proxy.admin("GET", `/v1/responses/${id}`)).json.error.message).toContain(
      "There is no response resp_",
    );
  });
});
