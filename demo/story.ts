import { agent, calls } from "./agent.ts";
import type { Stage } from "./stage.ts";

const indented = (text = ""): string => text.trimEnd().replace(/^/gm, "   | ");

/** One scripted conversation that shows routing, fold, inject and fallback. */
export async function tellStory(stage: Stage, print: (text: string) => void): Promise<void> {
  const { ollama, cloud, client } = stage;
  const ask = agent(stage, "demo-agent", "standard");
  const served = ({ json: { _proxy } }: Awaited<ReturnType<typeof ask>>): string =>
    `   Served by ${_proxy.model_id} for $${_proxy.cost_usd.toFixed(4)}.`;

  print("\n1. The agent reads src/api.ts, edits one line and reads it again. The second read reaches the model as:\n");
  const api = { path: "src/api.ts" };
  const edit = { ...api, before: "no such product", after: "no such item" };
  ollama.script(calls("read", { path: "src/session.ts" }), calls("read", api), calls("edit", edit), calls("read", api));
  const first = await ask('Say "item" in the product error.');
  print(`${indented(ollama.last.prompt.toolResults.at(-1)?.text)}\n\n${served(first)}`);

  print("\n2. You edit src/session.ts yourself. The watcher pushes the change:\n");
  print(indented(await stage.edit("src/session.ts", "3600", "900")));
  print("\n   The agent knows nothing of it, but its next message reaches the model as:\n");
  const second = await ask("How long does a session last?");
  print(`${indented(ollama.last.prompt.messages.at(-1)?.text)}\n\n${served(second)}`);

  print("\n3. Ollama goes down. The same conversation goes on in the cloud, within the budget.\n");
  await ollama.stop();
  cloud.script("Fifteen minutes.");
  print(served(await ask("And in minutes?")));
  await ollama.restart();

  const { saved } = (await client.get("/v1/context/stats")).json;
  const { daily } = (await client.get("/v1/budget")).json;
  print(
    `\nTokens saved: ${saved.fold.tokens} by fold, less ${-saved.inject.tokens} injected, is ${saved.total.tokens} net.` +
      `\nSpent today: $${daily.spent_usd.toFixed(4)} of $${daily.limit_usd.toFixed(2)} (simulated).`,
  );
}
