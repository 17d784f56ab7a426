import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../src/chat/index.ts";
import { usd } from "../format.ts";
import { lookUpModel } from "../model-name.ts";
import { note } from "../output.ts";
import type { ProxyApi } from "../proxy-api.ts";
import { type AskFlags, type Message, takeTurn } from "./turn.ts";

const HELP = "/model NAME changes the model, /new starts afresh, Ctrl+C stops a reply and Ctrl+D leaves.";
/** Lines that follow each other this closely were pasted, and are one message. */
const PASTE_GAP_MS = 30;

/** A conversation on the terminal, until the user leaves. */
export async function chat(api: ProxyApi, flags: AskFlags): Promise<void> {
  const input = createInterface({ input: process.stdin, output: process.stderr, prompt: "> " });
  const session = new Session(api, flags);
  const lines: string[] = [];
  let open = true;
  let wake = (): void => {};
  input.on("SIGINT", () => session.interrupt() || input.close());
  input.on("line", (line) => {
    lines.push(line);
    wake();
  });
  input.on("close", () => {
    open = false;
    wake();
  });

  note(HELP);
  while (open || lines.length > 0) {
    if (lines.length === 0) {
      await new Promise<void>((resolve) => {
        wake = resolve;
        process.stderr.write("\n");
        input.prompt(true);
      });
    }
    for (let seen = 0; seen < lines.length; await sleep(PASTE_GAP_MS)) seen = lines.length;
    const text = lines.splice(0).join("\n").trim();
    if (text === "/exit" || text === "/quit") input.close();
    else if (text) await session.take(text);
  }
  process.stderr.write("\n");
  note(`This chat cost ${usd(session.spentUsd)}.`);
}

class Session {
  spentUsd = 0;
  readonly #api: ProxyApi;
  #flags: AskFlags;
  #history: readonly Message[] = [];
  #replying?: AbortController;

  constructor(api: ProxyApi, flags: AskFlags) {
    this.#api = api;
    this.#flags = flags;
  }

  /** A failure is shown, and leaves the conversation as it was. */
  async take(text: string): Promise<void> {
    const [, command, argument] = /^\/([a-z]+)(?: +(\S+))?$/.exec(text) ?? [];
    try {
      await (command ? this.#obey(command, argument) : this.#say(text));
    } catch (error) {
      note(this.#replying?.signal.aborted ? "Stopped." : messageOf(error));
    } finally {
      this.#replying = undefined;
    }
  }

  /** Whether there was a reply to stop. */
  interrupt(): boolean {
    this.#replying?.abort();
    return this.#replying !== undefined;
  }

  async #obey(command: string, model = this.#flags.model): Promise<void> {
    if (command === "new") {
      this.#history = [];
      return note("The conversation starts afresh.");
    }
    if (command !== "model") return note(HELP);
    await lookUpModel(this.#api, model);
    this.#flags = { ...this.#flags, model };
    note(`The model is ${model}.`);
  }

  async #say(content: string): Promise<void> {
    this.#replying = new AbortController();
    const messages: Message[] = [...this.#history, { role: "user", content }];
    const turn = await takeTurn(this.#api, messages, this.#flags, this.#replying.signal);
    this.spentUsd += turn.cost_usd ?? 0;
    if (turn.error) note(turn.error);
    else if (turn.text.trim()) this.#history = [...messages, { role: "assistant", content: turn.text }];
  }
}
