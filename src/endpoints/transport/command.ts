import { access, constants } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, delimiter, join, resolve } from "node:path";
import { ProxyError } from "../../chat/index.ts";
import type { Environment } from "../../config/index.ts";
import { PRESETS } from "../settings/presets.ts";
import { CommandRun } from "./command-run.ts";
import type { Call, Exchange, Transport } from "./types.ts";

/** With these the program would bill an API account behind the budget's back, or call this proxy in a loop. */
const WITHHELD = /^(ANTHROPIC_|DELTAPROXY_|CLAUDE_CODE_USE_|CLAUDECODE$|REDIS_URL$)/;
/** Else "@path" in a prompt would make the program read that file, and the user's own notes would join the prompt. */
const PROMPT_ONLY = {
  CLAUDE_CODE_DISABLE_ATTACHMENTS: "1",
  CLAUDE_CODE_DISABLE_CLAUDE_MDS: "1",
  CLAUDE_CODE_DISABLE_AUTO_MEMORY: "1",
};

/** Runs the user's own Claude Code as a model. It takes and gives what the Messages API does. */
export class CommandTransport implements Transport {
  readonly #program: string;
  readonly #env: Environment;
  readonly #runs = new Set<CommandRun>();

  constructor(program: string, env: Environment) {
    // The program starts in another folder, where a relative path would mean something else.
    const path = program.replace(/^~(?=\/)/, () => env.HOME ?? homedir());
    this.#program = basename(path) === path ? path : resolve(path);
    const keys = [...PRESETS.values()].flatMap((preset) => preset.keys);
    const passed = Object.entries(env).filter(([name]) => !WITHHELD.test(name) && !keys.includes(name));
    this.#env = { PATH: process.env.PATH, ...Object.fromEntries(passed), ...PROMPT_ONLY };
  }

  send({ path, body, signal }: Call): Exchange {
    if (!body || !/^\/messages(\?|$)/.test(path)) {
      throw new ProxyError("not_supported", `A command endpoint serves only messages, not ${path}.`);
    }
    const run = new CommandRun(this.#program, this.#env, body, signal);
    this.#runs.add(run);
    void run.done.then(() => this.#runs.delete(run));
    return run;
  }

  /** Rejects unless the program is installed. It is not run, since that could use up the plan. */
  async locate(): Promise<void> {
    const program = this.#program;
    const folders = basename(program) === program ? (this.#env.PATH ?? "").split(delimiter) : [""];
    const files = folders.flatMap((folder) => [join(folder, program), join(folder, `${program}.exe`)]);
    await Promise.any(files.map((file) => access(file, constants.X_OK))).catch(() => {
      throw new ProxyError("unreachable", `cannot find the program ${program}`);
    });
  }

  /** Nothing stays open between calls. */
  drain(): void {}

  async destroy(): Promise<void> {
    for (const run of this.#runs) run.cancel();
    await Promise.all([...this.#runs].map((run) => run.done));
  }
}
