import { onTestFinished, vi } from "vitest";
import * as deadline from "../../src/cache/deadline.ts";
import { simulate, startProxy } from "../support/proxy.ts";

export const COLD = { temperature: 0 };
export const QUESTION = "How do I reverse a list in Python?";
export const PARAPHRASE = "How can I reverse a Python list?";

/**
 * On a starved machine a healthy embedder or Redis can miss the lookup's deadline, which is rightly a miss. So it is
 * lifted until the test ends, or calls the function that this gives.
 */
export function liftDeadline() {
  const lifted = vi.spyOn(deadline, "LOOKUP_MS", "get").mockReturnValue(60_000);
  onTestFinished(() => lifted.mockRestore());
  return () => lifted.mockRestore();
}

/** A proxy before a model that numbers its answers. With `semantic`, an embedder finds every two texts alike. */
export async function cachingProxy({ semantic = false, cache = {}, protocol = "openai-chat", ...rest } = {}) {
  let answers = 0;
  const model = await simulate(protocol, { respond: () => `answer ${++answers}` });
  const embedder = await simulate("ollama", {
    models: { "all-minilm": { capabilities: ["embedding"], context_window: 256 } },
    embed: () => [1, 0],
  });
  const config = {
    endpoints: { cloud: model.endpoint(), box: embedder.endpoint() },
    cache: { ...(semantic && { embedding_model: "box/all-minilm" }), ...cache },
    ...rest,
  };
  return { model, embedder, config, restoreDeadline: liftDeadline(), proxy: await startProxy(config) };
}

/** Such as `exact: answer 1`. */
export async function served(reply) {
  const { headers, json, text } = await reply;
  return `${headers.get("x-proxy-cache")}: ${json?.choices?.[0].message.content ?? text}`;
}
