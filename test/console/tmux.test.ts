import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchDir, spawnCli, spawnProxy, startProxy } from "../support/proxy.ts";

const MAIN = fileURLToPath(new URL("../../cli/main.ts", import.meta.url));
const PATIENTLY = { timeout: 25_000, interval: 100 };

const missing = spawnSync("tmux", ["-V"]).error !== undefined && !process.env.CI;
if (missing) console.warn("tmux is not installed, so the console is not tested on a real terminal.");

/** The command line on a real terminal, in a tmux server of its own. The shell then reports how it was left. */
function inTmux(args: string[], env: Record<string, string> = {}) {
  const home = scratchDir();
  const socket = "deltaproxy-test";
  const options = { encoding: "utf8", env: { PATH: process.env.PATH, HOME: home, TMUX_TMPDIR: home } } as const;
  const tmux = (...words: string[]) => execFileSync("tmux", ["-u", "-L", socket, ...words], options);
  writeFileSync(join(home, "config.yaml"), "endpoints: {}\nserver: { port: 0 }\n");
  const variables = Object.entries({ DELTAPROXY_CONFIG: join(home, "config.yaml"), ...env }).map((v) => v.join("="));
  const command = ["env", ...variables, process.execPath, "--import", import.meta.resolve("tsx"), MAIN, ...args];
  const script = `trap : HUP; before=$(stty -g)
    sh -c 'echo $$ > ~/pid; exec "$@"' - "$@"; echo $? > ~/code
    [ "$(stty -g)" = "$before" ] && echo "modes restored"; read done`;
  tmux("-f", "/dev/null", "new-session", "-d", "-x", "80", "-y", "24", "sh", "-c", script, "-", ...command);
  const noted = (name: string) => Number.parseInt(readFileSync(join(home, name), "utf8"), 10);
  onTestFinished(async () => {
    // The shell outlives its terminal, so a proxy without a console would get no hang-up.
    if (!existsSync(join(home, "code"))) process.kill(noted("pid"), "SIGKILL");
    await vi.waitFor(() => noted("code"), PATIENTLY);
    spawnSync("tmux", ["-L", socket, "kill-server"], options);
  });
  const see = (wanted: string | RegExp) =>
    vi.waitFor(() => {
      const text = tmux("capture-pane", "-p");
      expect(text).toMatch(wanted);
      return text;
    }, PATIENTLY);
  return {
    tmux,
    see,
    noted,
    url: async () => /istening on (http\S+)/.exec(await see("istening on http"))?.[1],
    signal: (name: string) => process.kill(noted("pid"), name),
    async expectRestored() {
      await see("modes restored");
      expect(noted("code")).toBe(0);
      expect(tmux("display", "-p", "#{alternate_on} #{cursor_flag} #{mouse_any_flag}").trim()).toBe("0 1 0");
    },
  };
}

test.skipIf(missing)("deltaproxy opens the console, with the watcher's lines in the log, and q stops it", async () => {
  const project = scratchDir();
  writeFileSync(join(project, "a.txt"), "hello\n");
  const pane = inTmux(["--watch", project], { TERM: "xterm-256color" });
  const url = await pane.url();
  pane.tmux("send-keys", "6");
  await pane.see(/│.* info .*1 file/);
  pane.tmux("resize-window", "-x", "120", "-y", "30");
  await pane.see(/^╰─{118}╯$/m);
  pane.tmux("send-keys", "q");
  await pane.expectRestored();
  expect(pane.tmux("capture-pane", "-p")).not.toMatch(/Error|1 file/);
  await expect(fetch(`${url}/health`)).rejects.toThrow();
});

test.skipIf(missing)("after a fault in the console, the proxy goes on with plain logs", async () => {
  // Of all that runs here, only the Context tab's figures need a logarithm.
  const pane = inTmux([], { NODE_OPTIONS: "--import=data:text/javascript,Math.log10=null" });
  const url = await pane.url();
  pane.tmux("send-keys", "4");
  await pane.see(/The console failed[\s\S]*is listening on/);
  await fetch(`${url}/v1/chat/completions`, { method: "POST", body: '{"messages":[{"role":"user","content":"Hi"}]}' });
  await pane.see(/INFO +request/);
});

test.skipIf(missing)("SIGTERM restores the terminal", async () => {
  const pane = inTmux([]);
  await pane.see("[1 Overview]");
  pane.signal("SIGTERM");
  await pane.expectRestored();
});

test.skipIf(missing)("closing the terminal stops the proxy, and cleanly", async () => {
  const pane = inTmux([]);
  const url = await pane.url();
  expect((await fetch(`${url}/health`)).ok).toBe(true);
  pane.tmux("kill-server");
  await vi.waitFor(() => expect(pane.noted("code")).toBe(0), PATIENTLY);
});

test.skipIf(missing)("--no-tui prints the banner, and no console", async () => {
  expect(await inTmux(["--no-tui"]).see("is listening on")).not.toContain("Overview");
});

test.skipIf(missing)("top attaches to a running proxy, and leaves it running", async () => {
  const proxy = await startProxy();
  const pane = inTmux(["top", "--proxy", proxy.url], { DELTAPROXY_API_KEY: proxy.key, TERM: "unheard-of" });
  expect(await pane.url()).toBe(proxy.url);
  pane.tmux("send-keys", "C-c");
  await pane.expectRestored();
  expect((await proxy.get("/health")).status).toBe(200);
});

test("off a terminal, top says so, and the watcher's lines are JSON like all others", async () => {
  const project = scratchDir();
  writeFileSync(join(project, "a.txt"), "hello\n");
  const [top, proxy] = await Promise.all([spawnCli(["top"]).exited, spawnProxy({}, { args: ["--watch", project] })]);
  expect([top.code, top.stderr]).toEqual([1, expect.stringContaining("needs a terminal")]);
  await vi.waitFor(() => expect(proxy.output.stdout).toContain('"source":"watcher"'), PATIENTLY);
  for (const line of proxy.output.stdout.trim().split("\n")) expect(JSON.parse(line)).toHaveProperty("level");
  expect(proxy.output.stderr).not.toContain("1 file");
});
