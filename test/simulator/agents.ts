import Anthropic from "@anthropic-ai/sdk";
import { Ollama, type Message as OllamaMessage } from "ollama";
import OpenAI from "openai";
import type { Protocol, Simulator } from "../support/simulator/index.ts";
import { post } from "./harness.ts";

/** A small agent for each protocol, on its official client where there is one, that replays replies as they came. */

export const PIXEL = "iVBORw0KGgo=";
const SYSTEM = "Be brief.";
const TOOL = { name: "read", description: "Reads a file" };
const parameters = { type: "object" as const, properties: { path: { type: "string" } } };
const dataUrl = `data:image/png;base64,${PIXEL}`;

interface Heard {
  text: string;
  calls: unknown[];
  stop: unknown;
  input: number | undefined;
  output: number | undefined;
}

/** Each turn first answers every call of the last reply with "contents". */
type Agent = (cap?: number) => Promise<Heard>;
type Start = (simulator: Simulator, stream: boolean, question: string) => Agent;

const ollama: Start = ({ url, model }, stream, content) => {
  const client = new Ollama({ host: url });
  const messages: OllamaMessage[] = [
    { role: "system", content: SYSTEM },
    { role: "user", content, images: [PIXEL] },
  ];
  const tools = [{ type: "function", function: { ...TOOL, parameters } }];
  return async (num_predict) => {
    const request = { model, messages, tools, options: { num_predict, num_ctx: 32_768 } };
    const frames = [];
    for await (const frame of stream ? await client.chat({ ...request, stream }) : [await client.chat(request)]) {
      frames.push(frame);
    }
    const text = frames.map(({ message }) => message.content).join("");
    const thinking = frames.map(({ message }) => message.thinking ?? "").join("");
    const tool_calls = frames.flatMap(({ message }) => message.tool_calls ?? []);
    messages.push({ role: "assistant", content: text, thinking, tool_calls });
    messages.push(...tool_calls.map(() => ({ role: "tool", content: "contents" })));
    const { done_reason: stop, prompt_eval_count: input, eval_count: output } = frames.at(-1) ?? {};
    return { text, calls: tool_calls.map((call) => call.function.arguments), stop, input, output };
  };
};

const chat: Start = ({ url, key, model }, stream, text) => {
  const { completions } = new OpenAI({ baseURL: `${url}/v1`, apiKey: key, maxRetries: 0 }).chat;
  const image = { type: "image_url", image_url: { url: dataUrl } } as const;
  const messages: OpenAI.ChatCompletionMessageParam[] = [
    { role: "system", content: SYSTEM },
    { role: "user", content: [{ type: "text", text }, image] },
  ];
  const tools = [{ type: "function" as const, function: { ...TOOL, parameters } }];
  return async (max_completion_tokens) => {
    const request = { model, messages, tools, max_completion_tokens };
    const { choices, usage } = stream
      ? await completions.stream({ ...request, stream_options: { include_usage: true } }).finalChatCompletion()
      : await completions.create(request);
    const { message, finish_reason: stop } = choices[0] ?? {};
    const made = (message?.tool_calls ?? []).filter((call) => call.type === "function");
    messages.push({ role: "assistant", content: message?.content, ...(made.length > 0 && { tool_calls: made }) });
    messages.push(...made.map(({ id }) => ({ role: "tool" as const, tool_call_id: id, content: "contents" })));
    const calls = made.map((call) => JSON.parse(call.function.arguments));
    return { text: message?.content ?? "", calls, stop, input: usage?.prompt_tokens, output: usage?.completion_tokens };
  };
};

const responses: Start = ({ url, key, model }, stream, text) => {
  const client = new OpenAI({ baseURL: `${url}/v1`, apiKey: key, maxRetries: 0 });
  const image = { type: "input_image", image_url: dataUrl, detail: "auto" } as const;
  const input: OpenAI.Responses.ResponseInput = [{ role: "user", content: [{ type: "input_text", text }, image] }];
  const tools = [{ type: "function" as const, ...TOOL, parameters, strict: false }];
  const settings = { model, instructions: SYSTEM, tools, store: false, reasoning: { summary: "auto" as const } };
  return async (max_output_tokens) => {
    const request = { ...settings, input, max_output_tokens };
    const finished = async () => {
      let last: OpenAI.Responses.Response | undefined;
      for await (const event of client.responses.stream(request)) if ("response" in event) last = event.response;
      return last;
    };
    const { output = [], usage, status: stop } = (await (stream ? finished() : client.responses.create(request))) ?? {};
    const made = output.filter((item) => item.type === "function_call");
    input.push(...(output as OpenAI.Responses.ResponseInput));
    input.push(...made.map(({ call_id }) => ({ type: "function_call_output" as const, call_id, output: "contents" })));
    const parts = output.flatMap((item) => (item.type === "message" ? item.content : []));
    const said = parts.map((part) => (part.type === "output_text" ? part.text : "")).join("");
    const calls = made.map((call) => JSON.parse(call.arguments));
    return { text: said, calls, stop, input: usage?.input_tokens, output: usage?.output_tokens };
  };
};

const anthropic: Start = ({ url, key, model }, stream, text) => {
  const client = new Anthropic({ baseURL: url, apiKey: key, authToken: null, maxRetries: 0 });
  const image = { type: "image", source: { type: "base64", media_type: "image/png", data: PIXEL } } as const;
  const messages: Anthropic.MessageParam[] = [{ role: "user", content: [{ type: "text", text }, image] }];
  const settings = { model, system: SYSTEM, tools: [{ ...TOOL, input_schema: parameters }] };
  return async (max_tokens = 1000) => {
    const request = { ...settings, messages, max_tokens, cache_control: { type: "ephemeral" as const } };
    const reply = await (stream ? client.messages.stream(request).finalMessage() : client.messages.create(request));
    const { content, usage, stop_reason: stop } = reply;
    const made = content.filter((block) => block.type === "tool_use");
    const results = made.map(({ id }) => ({ type: "tool_result" as const, tool_use_id: id, content: "contents" }));
    messages.push({ role: "assistant", content }, { role: "user", content: results });
    const said = content.map((block) => (block.type === "text" ? block.text : "")).join("");
    const input = usage.input_tokens + (usage.cache_read_input_tokens ?? 0) + (usage.cache_creation_input_tokens ?? 0);
    return { text: said, calls: made.map((call) => call.input), stop, input, output: usage.output_tokens };
  };
};

const gemini: Start = (simulator, stream, text) => {
  const contents: object[] = [
    { role: "user", parts: [{ text }, { inlineData: { mimeType: "image/png", data: PIXEL } }] },
  ];
  const settings = {
    systemInstruction: { parts: [{ text: SYSTEM }] },
    tools: [{ functionDeclarations: [{ ...TOOL, parameters }] }],
  };
  return async (maxOutputTokens) => {
    const request = { ...settings, contents, generationConfig: { maxOutputTokens } };
    const body = await (await post(simulator, request, { stream })).text();
    const frames = (stream ? body.split("data: ").slice(1) : [body]).map((frame) => JSON.parse(frame));
    const parts = frames.flatMap((frame) => frame.candidates[0].content.parts);
    const said = parts.map((part) => part.text ?? "").join("");
    const made = parts.filter((part) => part.functionCall);
    const results = made.map(() => ({ functionResponse: { name: TOOL.name, response: { output: "contents" } } }));
    contents.push({ role: "model", parts: [{ text: said }, ...made] }, { role: "user", parts: results });
    const { candidates, usageMetadata: usage } = frames.at(-1);
    const output = usage.candidatesTokenCount + (usage.thoughtsTokenCount ?? 0);
    const calls = made.map((part) => part.functionCall.args);
    return { text: said, calls, stop: candidates[0].finishReason, input: usage.promptTokenCount, output };
  };
};

const AGENTS: Record<Protocol, Start> = {
  ollama,
  "openai-chat": chat,
  "openai-responses": responses,
  anthropic,
  gemini,
};

export const startAgent: Start = (simulator, ...rest) => AGENTS[simulator.protocol](simulator, ...rest);
