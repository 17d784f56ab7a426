import { expect, onTestFinished, test } from "vitest";
import { setStage } from "../demo/stage.ts";
import { tellStory } from "../demo/story.ts";

test("the demo shows a fold, the one outside edit, a fallback and a net saving", async () => {
  const stage = await setStage();
  onTestFinished(() => stage.close());
  const printed = [];
  await tellStory(stage, (text) => printed.push(text));
  expect(printed.join("\n")).toMatch(
    /lines unchanged[\s\S]*\+export const SESSION_SECONDS = 900;[\s\S]*Served by simulated-cloud[\s\S]*is [1-9]\d* net/,
  );
  expect(stage.cloud.last.prompt.text.match(/<context_delta/g)).toHaveLength(1);
});
