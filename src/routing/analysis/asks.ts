import { type Message, reuse } from "../../chat/index.ts";
import { onlyGoesOn } from "./go-on.ts";
import { stripHarness } from "./harness.ts";

const MAX_MESSAGES = 2000;
const MAX_GO_ONS = 20;
/** `use premium:` chooses a model, and says nothing of the task. */
const FORCED_ALIAS = /^use [\w.-]{1,40}:\s*/i;

/** One turn of a person. */
export interface Ask {
  readonly text: string;
  /** The text that is to be rated. */
  readonly task: string;
  readonly goesOn: boolean;
}

export interface Asks {
  readonly newest?: Ask;
  /** The newest that says more than "go on". */
  readonly real?: Ask;
  readonly inToolLoop: boolean;
}

const askOf = reuse(({ parts }: Message): Ask | undefined => {
  const texts = parts.filter((part) => part.type === "text").map(({ text }) => text);
  const text = texts.length > 0 ? stripHarness(texts) : "";
  const onlyMedia = texts.length === 0 && !parts.some(({ type }) => type === "tool_result");
  if (!text && !onlyMedia) return undefined;
  const task = text.replace(FORCED_ALIAS, "");
  return { text, task, goesOn: onlyGoesOn(task) };
});

/** Looks back for the person's turns, past tool results and whatever else the agent sent in their name. */
export function findAsks(messages: readonly Message[]): Asks {
  let newest: Ask | undefined;
  let agentSpoke = false;
  let inToolLoop = false;
  let goOns = 0;
  for (const message of messages.slice(-MAX_MESSAGES).reverse()) {
    if (message.role === "assistant") inToolLoop ||= agentSpoke;
    if (message.role !== "user") continue;
    const ask = askOf(message);
    newest ??= ask;
    agentSpoke = !newest;
    if (ask && !ask.goesOn) return { newest, real: ask, inToolLoop };
    if (ask && ++goOns > MAX_GO_ONS) break;
  }
  return { newest, inToolLoop };
}
