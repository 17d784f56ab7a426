import { join } from "node:path";
import type { Fault, Prompt, Reply, Responder, Step } from "../support/simulator/index.ts";
import type { Tools } from "./agent.ts";
import { FILE, NOTES, OWN, README } from "./project.ts";
import type { Trial } from "./trials.ts";

export const SUMMARY = "So far the shipping fee has been raised.";

/** A scripted model. */
export interface Model {
  readonly respond: Responder;
  /** The prompts of the task itself, without side requests such as one for a title. */
  readonly turns: readonly Prompt[];
  readonly finished: boolean;
}

/** Waits until the proxy knows of the agent's edit, then edits files as a person would, and waits again. */
type Interfere = () => Promise<void>;

type Move = () => Reply | Fault | Promise<Reply>;

const EDIT_BLOCK = [FILE, "```", "<<<<<<< SEARCH", OWN.before, "=======", OWN.after, ">>>>>>> REPLACE", "```"];
const TEXT_MOVES: readonly Move[] = [() => ({ text: EDIT_BLOCK.join("\n") }), () => ({ text: "The fee is now 7." })];

export function scriptedModel(trial: Trial, dir: string, interfere: Interfere): Model {
  const turns: Prompt[] = [];
  let moves: readonly Move[] | undefined;
  return {
    turns,
    get finished() {
      return turns.length === moves?.length;
    },
    async respond(prompt) {
      if (trial.twist === "overflow" && asksForSummary(prompt)) return `<summary>${SUMMARY}</summary>`;
      const tools = trial.agent.toolsets.find(({ read }) =>
        prompt.tools.includes(read(FILE).toolCalls?.[0]?.name ?? ""),
      );
      if (!tools && !prompt.text.includes("SEARCH/REPLACE")) return "Shipping fee";
      moves ??= tools ? toolMoves(tools, trial.twist, dir, interfere) : TEXT_MOVES;
      const move = moves[turns.push(prompt) - 1];
      if (!move) return { status: 400, message: "The script has ended." };
      return trial.service.protocol === "openai-responses" ? withFreeText(await move()) : move();
    },
  };
}

function toolMoves(tools: Tools, twist: Trial["twist"], dir: string, interfere: Interfere): Move[] {
  const read = (...names: string[]) => names.flatMap((name) => tools.read(join(dir, name)).toolCalls ?? []);
  const finish = (text: string): Reply => ({ text, ...tools.finish });
  const twists: Record<string, Move[]> = {
    overflow: [() => ({ fault: "overflow" })],
    resume: [() => finish("The fee is raised.")],
  };
  return [
    () => ({ reasoning: "I should look first.", text: "Reading the files.", toolCalls: read(FILE, NOTES) }),
    () => ({ reasoning: "The fee is on the first line.", ...tools.edit(join(dir, FILE), OWN.before, OWN.after) }),
    ...(twists[twist ?? ""] ?? []),
    // A look at a third file, so that the next request knows of all the edits and shows none of them in a read.
    async () => {
      await interfere();
      return { toolCalls: read(README) };
    },
    () => ({ reasoning: "Now the check.", toolCalls: read(FILE) }),
    () => finish("The fee is now 7."),
  ];
}

/** On Responses a custom tool takes raw text. Other dialects get it as a function with the one argument `input`. */
function withFreeText(step: Reply | Fault): Step {
  if (!("toolCalls" in step)) return step;
  const toolCalls = step.toolCalls?.map((call) => ({
    ...call,
    arguments: Object(call.arguments).input ?? call.arguments,
  }));
  return { ...step, toolCalls };
}

function asksForSummary({ messages }: Prompt): boolean {
  const asked = messages.findLast(({ role }) => role === "user")?.text ?? "";
  return /\bsummary\b/i.test(asked) && !messages.some(({ text }) => text.includes(SUMMARY));
}
