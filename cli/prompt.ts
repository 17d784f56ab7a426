import { once } from "node:events";
import { fstatSync } from "node:fs";
import { ConfigError, decodeText } from "../src/config/index.ts";
import { note } from "./output.ts";
import type { ProxyFlags } from "./proxy-api.ts";

const MAX_INPUT_MB = 32;
const SOCKET_WAIT_MS = 1000;

/** The options of `ask` and `route`. */
export interface PromptFlags extends ProxyFlags {
  readonly model: string;
  readonly tier?: string;
  readonly json?: boolean;
}

/** The words, then what was piped in. */
export async function readPrompt(words: readonly string[], command: string): Promise<string> {
  const typed = words.join(" ").trim();
  const piped = (await hasInput(typed !== "")) ? await readInput() : "";
  const prompt = [typed, piped.trimEnd()].filter(Boolean).join("\n\n");
  if (prompt) return prompt;
  throw new ConfigError(`The prompt is empty. Give one, as in: deltaproxy ${command} "Explain git rebase"`);
}

async function hasInput(optional: boolean): Promise<boolean> {
  const { stdin } = process;
  if (stdin.isTTY) return false;
  if (!optional || !fstatSync(0).isSocket()) return true;
  // A shell's pipe always ends. A program that starts us may hand over a socket that it never writes to or closes.
  try {
    await once(stdin, "readable", { signal: AbortSignal.timeout(SOCKET_WAIT_MS) });
    return true;
  } catch {
    note("Standard input is open but silent, so it is left out.");
    stdin.destroy();
    return false;
  }
}

async function readInput(): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > MAX_INPUT_MB * 2 ** 20)
      throw new ConfigError(`The input is over ${MAX_INPUT_MB} MB. Send a part of it.`);
    chunks.push(chunk);
  }
  const text = decodeText(Buffer.concat(chunks));
  if (text.includes("\0")) throw new ConfigError("The input is binary. Only text can be sent.");
  return text.replaceAll("\r\n", "\n");
}
