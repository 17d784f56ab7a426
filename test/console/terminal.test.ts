import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { clip, clipStart, fit, line, spread, widthOf, wrap } from "../../cli/console/view/text.ts";
import { createProxy } from "../../src/index.ts";
import { simulate, startProxy } from "../support/proxy.ts";
import { KEY, openConsole, PATIENTLY } from "./screen.ts";

const BORDER = /^[│╮╯]+$/;

async function busyProxy() {
  const claude = await simulate("anthropic");
  const proxy = await startProxy({ endpoints: { claude: claude.endpoint() } });
  await proxy.ask("Hello");
  return proxy;
}

async function visitEveryTab(screen: ReturnType<typeof openConsole>, look: () => void) {
  for (const digit of "1234567") {
    screen.press(digit);
    await screen.see(`[${digit} `);
    await screen.lose("Loading");
    await vi.waitFor(look, PATIENTLY);
  }
}

test("escape codes and tags in outside text are shown as text, and no character moves a border", async () => {
  const proxy = await startProxy();
  const messages = ["{red-fg}tag{/}", "\x1b[2J\x1b]0;title\x07\x9b1m", "日本語".repeat(30), "🎉 e\u0301 a\u202eb ❤️"];
  for (const message of messages) proxy.running.log.info({ source: "test" }, message);
  const screen = openConsole(proxy);
  screen.press("6");
  await screen.see(
    "{red-fg}tag{/}",
    "\\x1b[2J\\x1b]0;title\\x07\\x9b1m",
    "日本語日本語",
    "<U+1F389> e\u0301 a\\u202eb",
  );
  expect(screen.rightEdge()).toMatch(BORDER);
  screen.press("7");
  expect(await screen.see("server.host")).not.toMatch(/[日本語]/);
  expect(screen.rightEdge()).toMatch(BORDER);
});

test("any text fits the cells that it is given, and wrapping loses none of it", () => {
  const ink = (spans) => spans.flatMap(({ text }) => text.replaceAll(" ", "")).join("");
  const texts = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(..."ab 日e\u0301") }));
  fc.assert(
    fc.property(texts, texts, fc.integer({ min: 2, max: 12 }), (text, other, width) => {
      expect([fit(text, width), spread(text, other, width)].map(widthOf)).toEqual([width, width]);
      const lines = wrap(line(text, other), width);
      expect(Math.max(...[clip(text, width), clipStart(text, width), ...lines].map(widthOf))).toBeLessThanOrEqual(
        width,
      );
      expect(ink(lines.flat())).toBe(ink(line(text, other)));
    }),
  );
});

test("every tab fills the window at any size, and survives one that is too small", async () => {
  const screen = openConsole(await busyProxy());
  await visitEveryTab(screen, () => expect(screen.rightEdge()).toMatch(BORDER));
  for (const [columns, rows] of [
    [2, 1],
    [12, 6],
    [40, 12],
  ]) {
    screen.resize(columns, rows);
    for (const digit of "1234567") {
      screen.press(digit);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }
  screen.resize(200, 50);
  await visitEveryTab(screen, () => expect(screen.rightEdge()).toMatch(BORDER));
  screen.press("1");
  await screen.see("Latest requests");
});

test("no background is ever set, and NO_COLOR sets no colour at all", async () => {
  const proxy = await busyProxy();
  const stylesWith = async (env) => {
    const screen = openConsole(proxy, { env });
    await visitEveryTab(screen, () => undefined);
    const codes = screen.written.join("").split("\x1b[");
    return codes.flatMap(
      (code) =>
        /^[\d;]+(?=m)/
          .exec(code)?.[0]
          .replace(/38;5;\d+/, "colour")
          .split(";") ?? [],
    );
  };
  expect(new Set(await stylesWith({ TERM: "xterm-256color" }))).toEqual(new Set(["1", "7", "colour"]));
  expect(new Set(await stylesWith({ TERM: "xterm-256color", NO_COLOR: "1" }))).toEqual(new Set(["1", "7"]));
});

test.each(["q", KEY.ctrlC])("%j leaves the terminal as it was, and the mouse is never turned on", async (key) => {
  const screen = openConsole(await startProxy());
  await screen.see("Listening");
  expect([screen.terminal.buffer.active.type, screen.terminal.modes.mouseTrackingMode]).toEqual(["alternate", "none"]);
  screen.press(key);
  await screen.ended;
  await vi.waitFor(() => expect(screen.terminal.buffer.active.type).toBe("normal"));
  expect(screen.terminal.modes.applicationCursorKeysMode).toBe(false);
  expect(screen.written.join("").split("\x1b[?25").at(-1)).toMatch(/^h/);
});

test("a fault in drawing restores the terminal, and is handed to the caller", async () => {
  const screen = openConsole(await busyProxy());
  await screen.see("Local share");
  const broken = vi.spyOn(Date.prototype, "toTimeString").mockImplementation(() => {
    throw new Error("broken clock");
  });
  onTestFinished(() => broken.mockRestore());
  screen.press("3");
  await expect(screen.ended).rejects.toThrow("broken clock");
  await vi.waitFor(() => expect(screen.terminal.buffer.active.type).toBe("normal"));
});

test("it says when the proxy is gone, and reconnects by itself", async () => {
  const proxy = await startProxy();
  const screen = openConsole(proxy);
  await screen.see("of $3.00");
  await proxy.running.close(0);
  await screen.see(`Reconnecting to ${proxy.url}`);
  const config = { endpoints: {}, data_dir: proxy.dataDir, budget: { daily_usd: 8 } };
  const again = await createProxy({ config, env: {}, port: new URL(proxy.url).port });
  onTestFinished(() => again.close(0));
  expect(await screen.see("of $8.00 today")).not.toContain("Reconnecting");
});
