/** One agent, a proxy, a watcher and a simulator. `main.ts` starts this inside a network namespace. */

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createProxy } from "../../src/index.ts";
import { startWatcher } from "../../watch/index.ts";
import { startSimulator } from "../support/simulator/index.ts";
import { programOf } from "./install.ts";
import { assertIsolated } from "./isolation.ts";
import { launch } from "./launch.ts";
import { scriptedModel } from "./model.ts";
import { createProject, editFromOutside, FILE, sourceIn, TASK } from "./project.ts";
import { startTap } from "./tap.ts";
import { TRIALS, type Trial } from "./trials.ts";
import { judge, type Verdict } from "./verdict.ts";

const PUSH_WAIT_MS = 10_000;

async function runTrial(trial: Trial, folder: string): Promise<Verdict> {
  const { agent, back, overflow } = trial;
  const [dir, home] = [join(folder, "shop"), join(folder, "home")];
  const lines: string[] = [];
  const logs: string[] = [];
  const pushed = async (count: number) => {
    const pushes = () => lines.filter((line) => line.includes(FILE)).length;
    for (const end = Date.now() + PUSH_WAIT_MS; pushes() < count && Date.now() < end; ) await sleep(20);
  };
  const interfere = async () => {
    await pushed(1);
    editFromOutside(dir);
    await pushed(2);
  };
  createProject(dir);
  mkdirSync(home);

  const model = scriptedModel(agent, { dir, interfere, overflow });
  const upstream = await startSimulator({ protocol: back, respond: model.respond });
  const proxy = await createProxy({
    config: { endpoints: { simulated: upstream.endpoint() }, data_dir: join(folder, "data") },
    port: 0,
    env: { HOME: folder },
    onLog: (line) => logs.push(line),
  });
  const watcher = await startWatcher({ dir, proxyUrl: proxy.url, key: proxy.key, report: (line) => lines.push(line) });
  const tap = await startTap(proxy.url);

  const how = agent.launch({ url: tap.url, key: "dummy-key", home }, TASK);
  const exitCode = await launch(programOf(agent), how, { home, cwd: dir, log: join(folder, "agent.log") });

  tap.close();
  await watcher.close();
  await proxy.close();
  await upstream.close();
  const { passages } = tap;
  const { requests } = upstream;
  writeFileSync(join(folder, "traffic.json"), JSON.stringify({ passages, requests, lines, logs }, null, 1));
  return judge(trial, { exitCode, source: sourceIn(dir), model, passages, requests, logs });
}

assertIsolated();
const [name, folder] = process.argv.slice(2);
const trial = TRIALS.find((each) => each.name === name);
if (!trial || !folder) throw new Error("Use npm run test:agents.");
console.log(JSON.stringify(await runTrial(trial, folder)));
