import { setStage } from "./stage.ts";
import { tellStory } from "./story.ts";

console.log("SIMULATED: the proxy and the watcher are real; the models, their replies and their bills are not.");
const stage = await setStage();
try {
  await tellStory(stage, console.log);
} finally {
  await stage.close();
}
