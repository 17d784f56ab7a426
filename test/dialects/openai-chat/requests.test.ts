import { describe, expect, it } from "vitest";
import { asArray, type JsonObject, textPart, withParts } from "../../../src/chat/index.ts";
import { ollamaBack } from "../../../src/dialects/ollama/index.ts";
import { openaiChatBack as back, openaiChatFront as front } from "../../../src/dialects/openai-chat/index.ts";
import { calling, failure, foreign, kindsOfFailure, OPTIONS, PNG, send, target } from "../harness.ts";

const signed = { extra_content: { google: { thought_signature: "sig" } } };
const call = { id: "a", type: "function", function: { name: "read", arguments: '{"p":1}' }, ...signed };
const BODY: JsonObject = {
  model: "m",
  messages: [
    { role: "system", content: "Be brief." },
    {
      role: "user",
      name: "ann",
      content: [
        { type: "text", text: "Look", novel: 1 },
        { type: "image_url", image_url: { url: "data:image/png;base64,iVBORw0K", detail: "low" } },
        { type: "file", file: { filename: "a.pdf", file_data: "data:application/pdf;base64,JVBE" } },
      ],
    },
    { role: "assistant", content: null, reasoning_content: "Hm.", tool_calls: [call] },
    { role: "tool", tool_call_id: "a", content: [{ type: "text", text: "long", novel: 2 }], novel: 3 },
  ],
  tools: [{ type: "function", function: { name: "read", parameters: { type: "object" }, novel: 4 } }],
  tool_choice: { type: "function", function: { name: "read" } },
  response_format: { type: "json_schema", json_schema: { name: "x", schema: { type: "object" }, strict: true } },
  web_search_options: { search_context_size: "low" },
  reasoning_effort: "high",
  stop: "END",
  temperature: 0,
  n: 2,
  logprobs: false,
  enable_thinking: false,
};

describe("a client's request", () => {
  it("becomes one neutral message for each of its own", () => {
    expect(front.decode(BODY)).toMatchObject({
      system: [{ parts: [{ text: "Be brief." }] }],
      messages: [
        { parts: [{ text: "Look" }, PNG, { type: "document", name: "a.pdf" }] },
        { parts: [{ type: "reasoning" }, { type: "tool_call", seal: { data: { thought_signature: "sig" } } }] },
        { role: "user", parts: [{ type: "tool_result", callId: "a" }] },
      ],
      tools: [{ name: "read" }, { type: "hosted", name: "web_search" }],
      sampling: { stop: ["END"], temperature: 0 },
      choices: 2,
      unportable: ["enable_thinking"],
    });
  });

  it("decodes a message once, wherever it stands", () => {
    const later = front.decode({ messages: asArray(BODY.messages).slice(2) });
    expect(later.messages[0]).toBe(front.decode(BODY).messages[1]);
  });

  it.each([
    [{}, "messages"],
    [{ messages: [null] }, "messages[0]"],
    [{ messages: [{ role: "robot" }] }, "messages[0].role"],
    [{ messages: [{ role: "user", content: [{ type: "text" }] }] }, "messages[0].content[0].text"],
    [{ messages: [{ role: "tool", content: "x" }] }, "messages[0].tool_call_id"],
    [{ ...BODY, tools: [{ function: {} }] }, "tools[0].function.name"],
    [{ ...BODY, max_tokens: -1 }, "max_tokens"],
  ])("is refused with the field named: %#", (body, param) => {
    const error = failure(() => front.decode(body));
    expect(error).toMatchObject({ kind: "invalid_request", details: { param } });
    expect(error.message.startsWith(`${param} `)).toBe(true);
  });

  it("is either served or called invalid, however it is damaged", () => {
    const everything = target({ cacheMarks: true, replayReasoning: "reasoning_details" });
    const kinds = kindsOfFailure(BODY, (body) => {
      for (const each of [back, ollamaBack]) send(each, front.decode(body), everything);
    });
    expect(kinds).toEqual(["invalid_request"]);
  });
});

describe("to an endpoint of the same dialect", () => {
  it("passes the body on unchanged", () => {
    expect(send(back, front.decode(BODY))).toEqual({ path: "/chat/completions", body: BODY, dropped: [] });
  });

  it("writes an edited message over the client's", () => {
    const request = front.decode(BODY);
    const messages = request.messages.map((message) => {
      const [part] = message.parts;
      if (part?.type !== "tool_result") return message;
      const content = part.content.map((inner) => ({ ...inner, text: "short" }));
      return withParts(message, [{ ...part, content }, textPart("A file changed.")]);
    });
    expect(send(back, { ...request, messages }).body.messages.slice(3)).toEqual([
      { role: "tool", tool_call_id: "a", content: [{ type: "text", text: "short", novel: 2 }], novel: 3 },
      { role: "user", content: "A file changed." },
    ]);
  });

  it("writes a message that was marked as edited just as the client did", () => {
    const request = front.decode(BODY);
    const messages = request.messages.map((message) => ({ ...message, edited: true as const }));
    expect(send(back, { ...request, messages }).body).toEqual(BODY);
  });

  it("fills in empty arguments", () => {
    const tool_calls = [{ id: "a", type: "function", function: { name: "ls", arguments: "" } }];
    const { body } = send(back, front.decode({ messages: [{ role: "assistant", tool_calls }] }));
    expect(body.messages[0].tool_calls[0].function.arguments).toBe("{}");
  });
});

describe("from another dialect", () => {
  const result = (callId: string, ...content: (typeof PNG | ReturnType<typeof textPart>)[]) =>
    ({ role: "user", parts: [{ type: "tool_result", callId, content }] }) as const;
  const loop = [calling("a"), calling("b"), result("a", PNG), result("b", textPart("ok"))];

  it("joins a turn's calls, and shows a result's image after all the results", () => {
    expect(send(back, foreign({ messages: loop })).body.messages).toMatchObject([
      { role: "assistant", content: null, tool_calls: [{ id: "a" }, { id: "b" }] },
      { role: "tool", tool_call_id: "a", content: expect.any(String) },
      { role: "tool", tool_call_id: "b", content: "ok" },
      { role: "user", content: [{ type: "text" }, { image_url: { url: "data:image/png;base64,iVBORw0K" } }] },
    ]);
  });

  it("hands on the same objects on the next turn", () => {
    const to = target();
    const tools = [{ type: "function", name: "ls", schema: {} }] as const;
    const items = (request = foreign({ messages: loop, tools })) => {
      const { body } = back.encode(request, to, OPTIONS);
      return [...asArray(body.tools), ...asArray(body.messages)];
    };
    const next = items(foreign({ messages: [...loop, calling("c")], tools }));
    for (const [index, item] of items().entries()) expect(next[index]).toBe(item);
  });

  it("translates the parameters, and names what it leaves out", () => {
    const request = foreign({
      tools: [
        { type: "function", name: "ls", schema: { type: "object" } },
        { type: "hosted", name: "web_search", wire: {} },
      ],
      toolChoice: "required",
      format: { type: "schema", schema: { type: "object" } },
      reasoning: { effort: "high" },
      unportable: ["container"],
      stream: true,
    });
    const { body, dropped } = send(back, request, target(), 50);
    expect(body).toEqual({
      model: "m",
      messages: [{ role: "user", content: "hi" }],
      tools: [{ type: "function", function: { name: "ls", parameters: { type: "object" } } }],
      tool_choice: "required",
      response_format: { type: "json_schema", json_schema: { name: "response", schema: { type: "object" } } },
      max_tokens: 50,
      stream: true,
      stream_options: { include_usage: true },
    });
    expect(dropped).toEqual(["container", "web_search", "reasoning"]);
  });

  it("says in words that a tool failed, and inlines a text file", () => {
    const notes = { type: "document", name: "n.txt", source: { mediaType: "text/plain", base64: "aGk=" } } as const;
    const parts = [
      { type: "tool_result", callId: "a", content: [textPart("no such file")], isError: true },
      notes,
    ] as const;
    expect(send(back, foreign({ messages: [{ role: "user", parts }] })).body.messages).toMatchObject([
      { content: "Error: no such file" },
      { content: "n.txt:\nhi" },
    ]);
  });

  it("refuses what the user supplied and it cannot carry", () => {
    const parts = [{ type: "opaque", label: "audio", essential: true, wire: {} }] as const;
    expect(back.refuses?.(foreign({ messages: [{ role: "user", parts }] }), target())).toContain("audio");
    expect(back.refuses?.(front.decode(BODY), target())).toBeUndefined();
  });
});
