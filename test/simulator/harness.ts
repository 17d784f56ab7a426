import { onTestFinished } from "vitest";
import { type Protocol, type Simulator, type SimulatorOptions, startSimulator } from "../support/simulator/index.ts";

/** A simulator that closes with the test. */
export async function simulate(protocol: Protocol, options: Partial<SimulatorOptions> = {}): Promise<Simulator> {
  const simulator = await startSimulator({ protocol, ...options });
  onTestFinished(() => simulator.close());
  return simulator;
}

export const text = (tokens: number, filler = "word"): string => filler.repeat(tokens);

interface Sending {
  readonly stream?: boolean;
  readonly signal?: AbortSignal;
  readonly headers?: Record<string, string>;
}

/** Posts a small valid request in the simulator's protocol, with `fields` laid over it. */
export function post(simulator: Simulator, fields: object = {}, sending: Sending = {}): Promise<Response> {
  const { stream = false, signal, headers } = sending;
  const { model, key, url, protocol } = simulator;
  const chat = { model, stream, messages: [{ role: "user", content: "Hi" }] };
  const [path, body] = (
    {
      ollama: ["/api/chat", chat],
      "openai-chat": ["/v1/chat/completions", chat],
      anthropic: ["/v1/messages", { ...chat, max_tokens: 2000 }],
      "openai-responses": ["/v1/responses", { model, stream, input: "Hi" }],
      gemini: [
        `/v1beta/models/${model}:${stream ? "streamGenerateContent?alt=sse" : "generateContent"}`,
        { contents: [{ parts: [{ text: "Hi" }] }] },
      ],
    } as const
  )[protocol];
  return fetch(url + path, {
    method: "POST",
    headers: { authorization: `Bearer ${key}`, "x-goog-api-key": key, "anthropic-version": "2023-06-01", ...headers },
    body: JSON.stringify({ ...body, ...fields }),
    signal,
  });
}

/** The status and the body, as one text to match. */
export async function outcome(simulator: Simulator, fields?: object, sending?: Sending): Promise<string> {
  const response = await post(simulator, fields, sending);
  return `${response.status} ${await response.text()}`;
}

export async function json(simulator: Simulator, fields?: object) {
  return JSON.parse(await (await post(simulator, fields)).text());
}
