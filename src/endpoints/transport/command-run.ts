import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type JsonObject, ProxyError, toProxyError } from "../../chat/index.ts";
import type { Environment } from "../../config/index.ts";
import type { Incoming } from "../types.ts";
import { promptOf } from "./command-prompt.ts";
import { CommandReply } from "./command-reply.ts";
import { ReplyBody, type Source } from "./reply-body.ts";
import type { Exchange } from "./types.ts";

// biome-ignore format: a flag and its value belong on one line
const HEADLESS = [
  "--print", "--verbose", "--include-partial-messages",
  "--output-format", "stream-json",
  // No tools, MCP servers, skills, hooks or saved transcript. The user's settings might also point it back at us.
  "--tools", "",
  "--strict-mcp-config", "--disable-slash-commands", "--no-session-persistence",
  "--setting-sources", "",
];
const MAX_LINE_LENGTH = 16 * 1024 * 1024;
const KEPT_STDERR = 400;
/** After its result the program gets this long to exit by itself. */
const EXIT_GRACE_MS = 2000;
const HAS_GROUPS = process.platform !== "win32";

/** One run of the program, for one call. */
export class CommandRun implements Exchange, Source {
  readonly reply: Promise<Incoming>;
  /** Resolves when the program has gone and its folder is removed. */
  readonly done: Promise<void>;
  readonly #body = new ReplyBody(this);
  #resolve?: (incoming: Incoming) => void;
  #reject?: (reason: unknown) => void;
  #child?: ChildProcessWithoutNullStreams;
  #over = false;

  constructor(program: string, env: Environment, request: JsonObject, signal: AbortSignal) {
    this.reply = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    const onAbort = (): void => this.cancel(signal.reason);
    if (signal.aborted) onAbort();
    signal.addEventListener("abort", onAbort);
    this.done = this.#run(program, env, request)
      .catch((error) => this.cancel(toProxyError(error)))
      .finally(() => signal.removeEventListener("abort", onAbort));
  }

  pause(): void {
    this.#child?.stdout.pause();
  }

  resume(): void {
    this.#child?.stdout.resume();
  }

  cancel(reason: unknown = new ProxyError("cancelled", "The call was cancelled.")): void {
    if (this.#over) return;
    this.#over = true;
    this.#reject?.(reason);
    this.#body.fail(reason);
    this.#kill();
  }

  async #run(program: string, env: Environment, request: JsonObject): Promise<void> {
    const { system, prompt } = promptOf(request);
    const { spawn } = await import("node:child_process");
    const folder = await mkdtemp(join(tmpdir(), "deltaproxy-command-"));
    try {
      // Neither text goes in an argument, which any user of the machine could read.
      const [cwd, systemFile] = [join(folder, "empty"), join(folder, "system.txt")];
      await Promise.all([mkdir(cwd), writeFile(systemFile, system)]);
      if (this.#over) return;
      const args = [...HEADLESS, "--model", String(request.model), "--system-prompt-file", systemFile];
      this.#child = spawn(program, args, { cwd, env, detached: HAS_GROUPS, windowsHide: true });
      // A program that exits without reading is reported by its exit.
      this.#child.stdin.on("error", () => {}).end(prompt);
      await this.#relay(this.#child, program, request);
    } finally {
      this.#child = undefined;
      await rm(folder, { recursive: true, force: true });
    }
  }

  #relay(child: ChildProcessWithoutNullStreams, program: string, request: JsonObject): Promise<void> {
    const body = this.#body;
    const reply = new CommandReply(request, {
      open: (status) => this.#resolve?.({ status, headers: {}, body, json: () => body.json() }),
      write: (text) => body.push(Buffer.from(text)),
    });
    let unfinished = "";
    let complaint = "";
    const readLine = (line: string): void => {
      if (!this.#over && reply.read(line)) this.#end();
    };
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      const lines = text.split("\n");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop() ?? "";
      lines.forEach(readLine);
      if (unfinished.length > MAX_LINE_LENGTH)
        this.cancel(new ProxyError("upstream", `${program} wrote an endless line`));
    });
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      complaint = (complaint + text).slice(-KEPT_STDERR);
    });
    child.on("error", (error) => this.cancel(new ProxyError("unreachable", `cannot run ${program}: ${error.message}`)));
    return new Promise((resolve) => {
      child.on("close", (code, signal) => {
        readLine(unfinished);
        if (!this.#over)
          reply.fail(`${program} ended (${signal ?? `code ${code}`}) without a result. ${complaint}`.trim());
        this.#end();
        resolve();
      });
    });
  }

  #end(): void {
    if (this.#over) return;
    this.#over = true;
    this.#body.end();
    this.resume();
    setTimeout(() => this.#kill(), EXIT_GRACE_MS).unref();
  }

  /** Its whole process group, since a launcher script may have started the real program. */
  #kill(): void {
    const child = this.#child;
    if (child?.pid === undefined) return;
    child.stdout.destroy();
    child.stderr.destroy();
    try {
      process.kill(HAS_GROUPS ? -child.pid : child.pid, "SIGKILL");
    } catch {
      // It has already gone.
    }
  }
}
