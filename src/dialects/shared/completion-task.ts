import { type ChatRequest, textMessage } from "../../chat/index.ts";

const ONLY_TEXT = "Do not repeat what is given, explain, or add a code fence.";
const CONTINUE = textMessage("system", `Continue the user's text. Reply with only what comes next. ${ONLY_TEXT}`);
const INSERT = textMessage(
  "system",
  `Reply with only the text that belongs between <prefix> and <suffix>. ${ONLY_TEXT}`,
);

/** A plain completion, and the same task in words for a model that can only chat. */
export function completionTask(
  prompt: string,
  suffix: string | undefined,
): Pick<ChatRequest, "completion" | "system" | "messages"> {
  if (!suffix) return { completion: { prompt }, system: [CONTINUE], messages: [textMessage("user", prompt)] };
  const task = `<prefix>${prompt}</prefix><suffix>${suffix}</suffix>`;
  return { completion: { prompt, suffix }, system: [INSERT], messages: [textMessage("user", task)] };
}
