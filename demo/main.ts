import { canShowConsole, outliveTerminal } from "../cli/console/tty.ts";
import { type Stage, setStage } from "./stage.ts";
import { tellStory } from "./story.ts";
import { playTraffic } from "./traffic.ts";

async function showConsole(stage: Stage): Promise<void> {
  const { runConsole } = await import("../cli/console/index.ts");
  const over = new AbortController();
  void playTraffic(stage, over.signal);
  await runConsole(stage.client, { quitting: "end the demo" }).finally(() => over.abort());
}

outliveTerminal();
console.log("SIMULATED: the proxy and the watcher are real; the models, their replies and their bills are not.");
const stage = await setStage();
try {
  const story: string[] = [];
  await tellStory(stage, (text) => story.push(text));
  if (canShowConsole()) await showConsole(stage);
  console.log(story.join("\n"));
} finally {
  await stage.close();
}
