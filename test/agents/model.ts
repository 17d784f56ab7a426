import { join } from "node:path";
import type { Prompt, Reply, Responder, Step } from "../support/simulator/index.ts";
import type { Agent, Tools } from "./agent.ts";
import { FILE, NOTES, OWN } from "./project.ts";

export const SUMMARY = "Summary so far: the shipping fee is being raised.";

/** A scripted model. `turns` are the prompts of the task itself, without side requests such as one for a title. */
export interface Model {
  readonly respond: Responder;
  readonly turns: readonly Prompt[];
  readonly finished: boolean;
}

export interface Scene {
  readonly dir: string;
  /** Waits until the proxy knows of the agent's edit, then edits the file as a person would, and waits again. */
  interfere(): Promise<void>;
  /** Refuse the turn after the edit as too long. */
  readonly overflow: boolean;
}

type Move = () => Step | Promise<Step>;

export function scriptedModel({ tools }: Agent, scene: Scene): Model {
  const moves = tools ? toolMoves(tools, scene) : textMoves();
  const turns: Prompt[] = [];
  const reader = tools?.read(FILE).toolCalls?.[0]?.name;
  const isTurn = (prompt: Prompt) => (reader ? prompt.tools.includes(reader) : prompt.text.includes("SEARCH/REPLACE"));
  return {
    turns,
    get finished() {
      return turns.length === moves.length;
    },
    respond(prompt) {
      if (scene.overflow && asksForSummary(prompt)) return `<summary>${SUMMARY}</summary>`;
      const move = isTurn(prompt) ? moves[turns.length] : undefined;
      if (!move) return "Shipping fee";
      turns.push(prompt);
      return move();
    },
  };
}

function toolMoves(tools: Tools, { dir, interfere, overflow }: Scene): Move[] {
  const file = join(dir, FILE);
  const thinking = (reasoning: string, reply: Reply): Reply => ({ reasoning, ...reply });
  return [
    () => thinking("I should look first.", { text: "Reading the file.", ...tools.read(file) }),
    () => thinking("The fee is on the first line.", tools.edit(file, OWN.before, OWN.after)),
    ...(overflow ? [(): Step => ({ fault: "overflow" })] : []),
    // A look at another file, so that the next request knows of both edits and shows neither in a read.
    async () => {
      await interfere();
      return tools.read(join(dir, NOTES));
    },
    () => thinking("Now the check.", tools.read(file)),
    () => ({ text: "The fee is now 7.", ...tools.finish }),
  ];
}

function textMoves(): Move[] {
  const block = [FILE, "```", "<<<<<<< SEARCH", OWN.before, "=======", OWN.after, ">>>>>>> REPLACE", "```"];
  return [() => block.join("\n"), () => "The fee is now 7."];
}

function asksForSummary({ messages }: Prompt): boolean {
  return (
    /\bsummary\b/i.test(messages.findLast(({ role }) => role === "user")?.text ?? "") &&
    !messages.some(({ text }) => text.includes(SUMMARY))
  );
}
