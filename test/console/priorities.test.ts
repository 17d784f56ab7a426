import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDir, simulate, startProxy } from "../support/proxy.ts";
import { KEY, openConsole } from "./screen.ts";

async function onEndpoints() {
  const [first, second] = await Promise.all([simulate("ollama"), simulate("ollama")]);
  const configFile = join(scratchDir(), "deltaproxy.yaml");
  const written = `# My machines
endpoints:
  desk:
    protocol: ollama
    url: \${DESK_URL}
    priority: 2   # the quick one
  attic: { protocol: ollama, url: "${second.url}", priority: 3 }
`;
  writeFileSync(configFile, written);
  const proxy = await startProxy({}, { configFile, env: { DESK_URL: first.url } });
  const screen = openConsole(proxy);
  screen.press("2");
  await screen.see(/> desk +2 +up/, /attic +3 +up/);
  let asked = 0;
  const servedBy = async () => (await proxy.ask(`Hello ${asked++}`)).json._proxy.model_id.split("/")[0];
  return { first, proxy, screen, servedBy, configFile, written, saved: () => readFileSync(configFile, "utf8") };
}

test("a new priority takes effect at once, is marked unsaved, and Ctrl+S writes only it", async () => {
  const { screen, servedBy, written, saved } = await onEndpoints();
  screen.press(KEY.down, KEY.enter, "1");
  await screen.see(/> attic +\[1\] unsaved.*\n.* desk /);
  expect([await servedBy(), saved()]).toEqual(["attic", written]);
  screen.press(KEY.ctrlS);
  await screen.see("Saved attic to", /> attic +1 +up/);
  expect(saved()).toBe(written.replace("priority: 3", "priority: 1"));
});

test("keys typed ahead of the screen are acted on in order, even when q follows", async () => {
  const { screen, written, saved } = await onEndpoints();
  screen.press(`${KEY.enter}79${KEY.ctrlS}q`);
  await screen.ended;
  expect(saved()).toBe(written.replace("priority: 2", "priority: 9"));
});

test("Esc reverts the edit under way, and then all that is unsaved", async () => {
  const { screen, servedBy } = await onEndpoints();
  screen.press(KEY.enter, "8", KEY.enter);
  await screen.see(/> desk +8 unsaved/);
  screen.press(KEY.up, KEY.enter, "9");
  await screen.see(/> attic +\[9\] unsaved/);
  screen.press(KEY.escape);
  await screen.see(/> attic +3 +up/, /desk +8 unsaved/);
  screen.press(KEY.escape);
  await screen.lose("unsaved");
  expect(await servedBy()).toBe("desk");
});

test("a read-only file is explained, and the priority stays in force", async () => {
  const { screen, servedBy, configFile, written, saved } = await onEndpoints();
  chmodSync(configFile, 0o444);
  screen.press(KEY.enter, "9", KEY.ctrlS);
  await screen.see("read-only", "endpoints.desk.priority:", /desk +9 unsaved/);
  expect([await servedBy(), saved()]).toEqual(["attic", written]);
});

test("d takes an endpoint out of use and back, and r closes its breaker", async () => {
  const { first, proxy, screen, servedBy } = await onEndpoints();
  screen.press("d");
  await screen.see(/desk +2 +disabled/);
  expect(await servedBy()).toBe("attic");
  screen.press("d");
  await screen.see(/desk +2 +up/);

  first.respond = () => ({ status: 500 });
  while (proxy.running.endpoints()[0].breaker.state === "closed") await servedBy();
  await screen.see(/desk .* open \d+s/);
  screen.press("r");
  await screen.see(/desk .* closed/);
});
