import Anthropic from "@anthropic-ai/sdk";
import { Ollama } from "ollama";
import OpenAI from "openai";

/** The ways to call a proxy: the official SDKs, and plain HTTP. */
export function proxyClient(url: string, key: string) {
  /** Sends no key unless `headers` has one. A string or bytes go as they are. */
  async function call(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const raw = typeof body === "string" || body instanceof Uint8Array;
    const response = await fetch(url + path, { method, headers, body: raw ? body : JSON.stringify(body) });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.includes("application/json");
    return { status: response.status, headers: response.headers, text, json: isJson ? JSON.parse(text) : undefined };
  }
  const post = (path: string, body: unknown, headers?: Record<string, string>) => call("POST", path, body, headers);
  return {
    url,
    key,
    openai: new OpenAI({ baseURL: `${url}/v1`, apiKey: key, maxRetries: 0 }),
    anthropic: new Anthropic({ baseURL: url, apiKey: key, authToken: null, maxRetries: 0 }),
    ollama: new Ollama({ host: url, headers: { authorization: `Bearer ${key}` } }),
    call,
    post,
    get: (path: string, headers?: Record<string, string>) => call("GET", path, undefined, headers),
    /** A request with the master key. */
    admin: (method: string, path: string, body?: unknown) => call(method, path, body, bearer(key)),
    /** One unstreamed question on the Chat route, without a key. */
    ask: (content: string, fields: object = {}, headers?: Record<string, string>) =>
      post("/v1/chat/completions", { messages: [{ role: "user", content }], ...fields }, headers),
  };
}

export function bearer(key: string) {
  return { authorization: `Bearer ${key}` };
}
