import type { ChatRequest } from "../../chat/index.ts";

const OPENING_LENGTH = 500;
/** Claude Code's own instruction comes after its billing line and a line that says who it is. */
const SYSTEM_PARTS = 3;

const HEARTBEAT = /^\W{0,3}(?:heartbeat(?: check| poll)?|keep-?alive|quota|warmup)\W{0,3}$|^read heartbeat\.md/i;
const HEARTBEAT_REPLY = /\b(?:reply|respond|answer)(?: \w+){0,2} \W?HEARTBEAT_OK/i;

const ORDER =
  /(?:^|[.:\n] ?|please |task is to |you will )(?:generate|write|create|suggest|give|provide|come up with) /;
const LABEL = /(?:an? |the )?(?:(?!to |that |for |which )[\w,-]{1,20} ){0,5}(?:title|summary label)\b/;
const OF_A_CHAT =
  /(?: \([^)]{0,30}\))? (?:for|of|that|summari[sz]ing|describing|with|based on)\b[^.\n]{0,80}\b(?:conversation|chat|session|thread|tool calls)\b(?! (?:page|view|list|window|component))/;
const TITLE = new RegExp(ORDER.source + LABEL.source + OF_A_CHAT.source, "i");
const TITLE_PROMPTS =
  /you are a title generator|summari[sz]e this (?:coding )?conversation in (?:under|less than|at most) \d{1,2} |indicates a new conversation topic/i;

/** Names the errand, when the agent and not a person is asking. What such a request quotes may sound very hard. */
export function choreOf(request: ChatRequest, ask: string): string | undefined {
  const opening = ask.slice(0, OPENING_LENGTH);
  if (HEARTBEAT.test(opening) || HEARTBEAT_REPLY.test(opening)) return "a heartbeat";
  return [opening, ...instructionsOf(request)].some(asksForTitle) ? "a title request" : undefined;
}

function asksForTitle(text: string): boolean {
  return TITLE.test(text) || TITLE_PROMPTS.test(text);
}

/** A working agent has tools, and its system prompt says nothing about this turn. */
function instructionsOf({ system, tools }: ChatRequest): string[] {
  if (tools.length > 0) return [];
  return system
    .slice(0, SYSTEM_PARTS)
    .flatMap(({ parts }) => parts.slice(0, SYSTEM_PARTS))
    .flatMap((part) => (part.type === "text" ? [part.text.slice(0, OPENING_LENGTH)] : []));
}
