/** One agent, a proxy, a watcher and a simulator. `main.ts` starts this inside a network namespace. */

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createProxy } from "../../src/index.ts";
import { startWatcher } from "../../watch/index.ts";
import { startSimulator } from "../support/simulator/index.ts";
import { assertIsolated } from "./isolation.ts";
import { launch, launchThroughCli, type Place } from "./launch.ts";
import { type Model, scriptedModel } from "./model.ts";
import { createProject, editFromOutside, NOTED, OUTSIDE, OWN, sourceIn } from "./project.ts";
import { startTap } from "./tap.ts";
import { readTrial, type Trial } from "./trials.ts";
import { type Evidence, judge, type Verdict } from "./verdict.ts";

async function runTrial(trial: Trial, folder: string): Promise<Verdict> {
  const [cwd, home] = [join(folder, "shop"), join(folder, "home")];
  createProject(cwd);
  mkdirSync(home);

  const logs: string[] = [];
  const upstream = await startSimulator(trial.service);
  const proxy = await createProxy({
    config: { endpoints: { simulated: upstream.endpoint() }, data_dir: join(folder, "data") },
    port: 0,
    env: { HOME: folder },
    onLog: (line) => logs.push(line),
  });
  const tap = await startTap(proxy.url);
  const model = scriptedModel(trial, cwd, async () => {
    await tap.pushed(OWN.after);
    editFromOutside(cwd);
    await Promise.all([tap.pushed(OUTSIDE.after), tap.pushed(NOTED.after)]);
  });
  upstream.respond = model.respond;

  const ending = await work(trial, model, { url: tap.url, key: proxy.key, home, cwd, log: join(folder, "agent.log") });

  tap.close();
  await proxy.close();
  await upstream.close();
  const traffic = { passages: tap.passages, requests: upstream.requests, logs };
  writeFileSync(join(folder, "traffic.json"), JSON.stringify(traffic, null, 1));
  return judge(trial, { ...ending, ...traffic, source: sourceIn(cwd), model });
}

async function work(
  { agent, twist }: Trial,
  model: Model,
  place: Place,
): Promise<Pick<Evidence, "exitCode" | "resumed">> {
  if (twist === "run") return { exitCode: await launchThroughCli(agent, place), resumed: false };
  const watcher = await startWatcher({ dir: place.cwd, proxyUrl: place.url, key: place.key, report: () => undefined });
  await watcher.ready;
  const keyless = { ...place, key: "dummy-key" };
  const firstCode = await launch(agent, keyless);
  const resumed = twist !== undefined && agent.resume !== undefined && !model.finished;
  const exitCode = resumed ? await launch(agent, keyless, true) : firstCode;
  await watcher.close();
  return { exitCode, resumed };
}

assertIsolated();
const [name = "", folder = ""] = process.argv.slice(2);
console.log(JSON.stringify(await runTrial(readTrial(name), folder)));
