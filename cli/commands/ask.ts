import { ConfigError } from "../../src/config/index.ts";
import { chat } from "../ask/chat.ts";
import { type AskFlags, takeTurn } from "../ask/turn.ts";
import { lookUpModel } from "../model-name.ts";
import { printJson } from "../output.ts";
import { readPrompt } from "../prompt.ts";
import type { ProxyApi } from "../proxy-api.ts";
import { withProxy } from "../reach.ts";

const INTERRUPTED = 130;

/** `deltaproxy ask` */
export async function ask(words: readonly string[], flags: AskFlags): Promise<void> {
  const chatting = words.length === 0 && process.stdin.isTTY && !flags.json;
  const prompt = chatting ? undefined : await readPrompt(words, "ask");
  await withProxy(flags, async (api) => {
    await lookUpModel(api, flags.model);
    await (prompt === undefined ? chat(api, flags) : askOnce(api, prompt, flags));
  });
}

async function askOnce(api: ProxyApi, content: string, flags: AskFlags): Promise<void> {
  const stop = new AbortController();
  // Once the reader has gone, the rest of the reply would be paid for and thrown away.
  process.stdout.once("error", () => stop.abort());
  process.once("SIGINT", () => {
    process.exitCode = INTERRUPTED;
    stop.abort();
  });
  const turn = await takeTurn(api, [{ role: "user", content }], flags, stop.signal).catch((error: unknown) => {
    if (!stop.signal.aborted) throw error;
  });
  if (turn && flags.json) printJson(turn);
  if (turn?.error) throw new ConfigError(`The reply broke off: ${turn.error}`);
}
