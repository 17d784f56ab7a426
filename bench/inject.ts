/**
 * What full injection saves: a 120k-token project over 30 turns with an edit before each, through a real proxy to a
 * simulated Anthropic that bills a prefix cache, against a client that puts the current project in its system prompt.
 */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createProxy } from "../src/index.ts";
import { proxyClient } from "../test/support/proxy-client.ts";
import { countTokens, startSimulator } from "../test/support/simulator/index.ts";

const PROJECT_TOKENS = 120_000;
const LINES_PER_FILE = 60;
const TURNS = 30;
const TARGET = 0.85;
const SYSTEM = "You are a coding assistant.";
/** Output is free, so the bill is the input cost. */
const MODEL = {
  context_window: 200_000,
  max_output_tokens: 8192,
  price: { input: 1, output: 0, cache_read: 0.1, cache_write: 1.25 },
};

type Files = Map<string, string[]>;

function makeProject(): Files {
  const files: Files = new Map();
  for (let tokens = 0, at = 0; tokens < PROJECT_TOKENS; at++) {
    const lines = Array.from(
      { length: LINES_PER_FILE },
      (_, line) => `export const m${at}v${line} = compute(${at}, ${line});\n`,
    );
    files.set(`src/part${at % 12}/module${at}.ts`, lines);
    tokens += countTokens(lines.join(""));
  }
  return files;
}

/** Changes three lines of one file, and gives its path. */
function edit(files: Files, turn: number): string {
  const [path = "", lines = []] = [...files][(turn * 37) % files.size] ?? [];
  lines.splice(turn, 3, ...[1, 2, 3].map((line) => `export const turn${turn}line${line} = revised(${turn});\n`));
  return path;
}

/** The input cost in dollars. */
async function converse(inject: boolean): Promise<number> {
  const upstream = await startSimulator({ protocol: "anthropic", models: { "claude-sonnet-4-6": MODEL } });
  const dataDir = mkdtempSync(join(tmpdir(), "deltaproxy-bench-"));
  const config = { data_dir: dataDir, budget: { daily_usd: 50 }, endpoints: { upstream: upstream.endpoint() } };
  const running = await createProxy({ config, port: 0, env: {}, onLog: () => {} });
  try {
    const proxy = proxyClient(running.url, running.key);
    const files = makeProject();
    const textOf = (path: string): string => files.get(path)?.join("") ?? "";
    const push = (paths: string[]) =>
      proxy.admin("POST", "/v1/context/delta", {
        project: "bench",
        root: "/bench",
        changes: paths.map((path) => ({ path, text: textOf(path) })),
      });
    await push([...files.keys()]);
    const messages: { role: "user" | "assistant"; content: string }[] = [];
    for (let turn = 0; turn < TURNS; turn++) {
      await push([edit(files, turn)]);
      messages.push({ role: "user", content: `I changed a module again (edit ${turn}). Does it still look right?` });
      const system = [SYSTEM, ...(inject ? [] : [...files.keys()].map((path) => `${path}\n${textOf(path)}`))].join(
        "\n",
      );
      const headers = { "X-Inject-Context": String(inject) };
      const reply = await proxy.anthropic.messages.create(
        { model: "auto", max_tokens: 500, system, messages },
        { headers },
      );
      messages.push({
        role: "assistant",
        content: reply.content.map((block) => (block.type === "text" ? block.text : "")).join(""),
      });
    }
    const seen = [upstream.last.prompt.system, ...upstream.last.prompt.messages.map(({ text }) => text)].join("\n");
    const missing = [...files.values()].flat().filter((line) => !seen.includes(line));
    if (missing.length > 0) throw new Error(`The last prompt lacks ${missing.length} lines of the project.`);
    return upstream.bill.micros / 1e6;
  } finally {
    await running.close(0);
    await upstream.close();
    rmSync(dataDir, { recursive: true, force: true });
  }
}

const resent = await converse(false);
const injected = await converse(true);
const saved = 1 - injected / resent;
console.log(
  `A ${PROJECT_TOKENS}-token project, ${TURNS} turns, an edit before each. Simulated provider, $1 per million input tokens.`,
);
console.log(`project in the system prompt  $${resent.toFixed(3)}`);
console.log(`full injection                $${injected.toFixed(3)}`);
console.log(`saved                         ${(saved * 100).toFixed(1)}% (target ${TARGET * 100}%)`);
if (saved < TARGET) process.exitCode = 1;
