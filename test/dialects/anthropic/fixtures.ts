import Anthropic from "@anthropic-ai/sdk";
import type { Capability, ChatEvent, ChatRequest, JsonObject, Quirks, Target } from "../../../src/chat/index.ts";
import { adapt } from "../../../src/dialects/adapt/index.ts";
import { anthropicBack, anthropicFront } from "../../../src/dialects/anthropic/index.ts";
import { frameSplitter, sse } from "../../../src/dialects/shared/frames.ts";

export const MARK = { type: "ephemeral" };
export const CLAUDE: Quirks = { anthropicBetas: true, cacheMarks: true, systemInHistory: true, thinking: "adaptive" };

export function target(quirks: Quirks = {}, overrides: Partial<Target> = {}): Target {
  const capabilities = new Set<Capability>(["chat", "tools", "vision", "reasoning"]);
  const limits = { contextWindow: 1_000_000, maxOutputTokens: 128_000 };
  return { id: "claude-sonnet-4-6", protocol: "anthropic", ...limits, capabilities, quirks, ...overrides };
}

/** A request as another dialect's front would give it. */
export function foreign(fields: Partial<ChatRequest> = {}): ChatRequest {
  const messages = [{ role: "user", parts: [{ type: "text", text: "Hello" }] }] as const;
  const empty = { wire: {}, system: [], tools: [], sampling: {}, unportable: [] };
  return { dialect: "openai-chat", model: "auto", stream: false, messages, ...empty, ...fields };
}

export function native(fields: JsonObject = {}): ChatRequest {
  return anthropicFront.decode({
    model: "m",
    max_tokens: 4096,
    messages: [{ role: "user", content: "Hi" }],
    ...fields,
  });
}

/** Adapts and encodes. `sent` is the body as the upstream parses it. */
export function encode(request: ChatRequest, to = target(), clientHeaders = {}) {
  const adapted = adapt(request, to, "anthropic");
  const call = anthropicBack.encode(adapted.request, to, { cacheKey: "key", clientHeaders });
  return { ...call, dropped: [...adapted.dropped, ...call.dropped], sent: JSON.parse(JSON.stringify(call.body)) };
}

/** The shape of Claude Code's request in the middle of a tool loop. */
export function claudeCodeBody() {
  const input_schema = { type: "object", properties: { file_path: { type: "string" } } };
  return {
    model: "claude-sonnet-4-6",
    max_tokens: 128_000,
    stream: true,
    thinking: { type: "adaptive" },
    output_config: { effort: "high" },
    context_management: { edits: [{ type: "clear_thinking_20251015", keep: "all" }] },
    metadata: { user_id: "someone" },
    system: [
      { type: "text", text: "x-anthropic-billing-header: cc_version=2.1; cch=1a2b;" },
      { type: "text", text: "You are a coding agent.", cache_control: { ...MARK, scope: "global" } },
    ],
    tools: [
      { name: "Read", description: "Reads a file", input_schema },
      { name: "Later", input_schema, defer_loading: true },
    ],
    messages: [
      { role: "user", content: "Read a.ts" },
      { role: "system", content: "Today is Monday." },
      { role: "assistant", content: [{ type: "tool_use", id: "toolu_1", name: "Read", input: { file_path: "a.ts" } }] },
      {
        role: "user",
        content: [
          {
            type: "tool_result",
            tool_use_id: "toolu_1",
            content: [
              { type: "text", text: "1\tconst a = 1;" },
              { type: "tool_reference", tool_name: "Later" },
            ],
            cache_control: MARK,
          },
        ],
      },
    ],
  };
}

export const HEAD = { request: native(), id: "abc", model: "served", inputTokens: 7 };

export const streamOf = (events: readonly JsonObject[]) => events.map((event) => sse(event, `${event.type}`)).join("");

export function framesOf(...reads: (string | Buffer)[]) {
  const splitter = frameSplitter("sse");
  return [...reads.flatMap((read) => splitter.push(Buffer.from(read))), ...splitter.end()];
}

export function readStream(...reads: (string | Buffer)[]): ChatEvent[] {
  const reader = anthropicBack.stream();
  return [...framesOf(...reads).flatMap((frame) => reader.read(frame)), ...reader.end()];
}

/** What the official SDK makes of a stream. */
export function sdkMessage(stream: string) {
  const fetch = async () => new Response(stream, { headers: { "content-type": "text/event-stream" } });
  const client = new Anthropic({ apiKey: "none", baseURL: "http://127.0.0.1", fetch, maxRetries: 0 });
  return client.messages.stream({ model: "m", max_tokens: 1, messages: [] }).finalMessage();
}
