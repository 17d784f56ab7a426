import type Anthropic from "@anthropic-ai/sdk";
import { expect, it } from "vitest";
import { simulate, startProxy } from "../support/proxy.ts";
import { PROTOCOLS } from "../support/simulator/index.ts";
import { deriveFiles, file } from "./buffer-rig.ts";
import { code } from "./fold-fixtures.ts";

const tools = [{ name: "read", input_schema: { type: "object" as const } }];

it.each(PROTOCOLS)(
  "a tool loop with edits and a restart keeps its prefix and its signed thinking on %s",
  async (protocol) => {
    const upstream = await simulate(protocol);
    upstream.respond = () => ({ reasoning: "Hm.", toolCalls: [{ name: "read", arguments: { path: "notes.md" } }] });
    let proxy = await startProxy({ endpoints: { upstream: upstream.endpoint() } });
    const messages: Anthropic.MessageParam[] = [{ role: "user", content: "Refactor the login." }];
    const lines = code(400);
    let earlier = "";

    for (let turn = 0; turn < 4; turn++) {
      lines[turn * 50] = `  const edit${turn} = true;`;
      const changes = [{ path: "auth.ts", text: file(lines) }];
      await proxy.admin("POST", "/v1/context/delta", { project: "app", root: "/app", changes });
      if (turn === 2) proxy = await proxy.restart();
      const thinking = { type: "enabled", budget_tokens: 1024 } as const;
      const body = { model: "auto", max_tokens: 4000, system: "Be brief.", thinking, tools, messages };
      const { content } = await proxy.anthropic.messages.create(body, { headers: { "X-Inject-Context": "true" } });

      const { prompt } = upstream.last;
      const seen = [prompt.system, ...prompt.toolResults.map(({ text }) => text)].join("\n");
      expect(deriveFiles(seen).get("auth.ts")).toBe(file(lines));
      expect(prompt.text.startsWith(earlier)).toBe(true);
      earlier = prompt.text;
      const id = content.find((block) => block.type === "tool_use")?.id ?? "";
      messages.push(
        { role: "assistant", content },
        { role: "user", content: [{ type: "tool_result", tool_use_id: id, content: "ok" }] },
      );
    }
    const { json: stats } = await proxy.get("/v1/context/stats");
    expect(upstream.requests.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    expect(stats).toMatchObject({ conversations: 1, cache_breaks: { count: 0 } });
    expect(stats.saved.inject.tokens).toBeLessThan(0);
  },
);
