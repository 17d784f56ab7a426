import { ProxyError } from "../../chat/index.ts";
import type { Settings } from "../settings/resolve.ts";
import type { Transport } from "../transport/types.ts";
import type { Ask } from "./types.ts";

const ANSWER_MS = 5000;

/** Asks an endpoint with one of its keys. The error of a refusal is `bad_key` when the key was the cause. */
export function asker(transport: Transport, { endpoint, protocol }: Settings, key: string | undefined): Ask {
  const headers = protocol === "anthropic" ? { "anthropic-version": "2023-06-01" } : undefined;
  return async (path, body) => {
    const route = path.replace(/\?.*/, "");
    const deadline = new AbortController();
    const giveUp = (): void =>
      deadline.abort(new ProxyError("timeout", `${endpoint.url} did not answer ${route} in time`));
    const timer = setTimeout(giveUp, endpoint.timeouts.connectMs + ANSWER_MS).unref();
    try {
      const reply = await transport.send({ path, headers, body, signal: deadline.signal }, key).reply;
      const answer = await reply.json();
      if (reply.status < 300) return answer;
      // Gemini refuses a key with 400.
      const badKey = reply.status === 401 || JSON.stringify(answer).includes("API_KEY_INVALID");
      throw new ProxyError(
        badKey ? "bad_key" : "upstream",
        `${endpoint.url} answered ${route} with HTTP ${reply.status}`,
      );
    } finally {
      clearTimeout(timer);
    }
  };
}
