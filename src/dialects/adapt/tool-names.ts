import {
  type ChatRequest,
  type Dialect,
  type Message,
  type Quirks,
  reuse,
  type Tool,
  withParts,
} from "../../chat/index.ts";
import { digest } from "./digest.ts";
import { mapMessages } from "./rewrite.ts";

const NAME = /^[\w-]{1,64}$/;
const GEMINI_NAME = /^[a-zA-Z_][\w.:-]{0,63}$/;
const STEM_LENGTH = 52;
const DIGEST_LENGTH = 10;

interface Named {
  readonly request: ChatRequest;
  /** The client's name for each tool that the target knows by another. */
  readonly originals: ReadonlyMap<string, string>;
}

/** Renames what the target would refuse. The new name depends on the old one alone, so it is the same every turn. */
export function withToolNames(request: ChatRequest, quirks: Quirks, backDialect: Dialect): Named {
  const originals = new Map<string, string>();
  // Ollama takes any name. On the way to OpenAI's Responses, a name may stand for a namespace and a tool, which travel apart.
  const asDeclared = backDialect === "openai-responses" && request.dialect === backDialect && quirks.openaiFields;
  if (backDialect === "ollama" || asDeclared) return { request, originals };

  const pattern = backDialect === "gemini" ? GEMINI_NAME : NAME;
  const tools = request.tools.map((tool) => {
    const renamed = renameTool(tool, pattern);
    if (renamed !== tool) originals.set(renamed.name, tool.name);
    return renamed;
  });
  const history = mapMessages(request, (message) => renameCalls(message, pattern));
  if (originals.size === 0) return { request: history, originals };
  const choice = request.toolChoice;
  const toolChoice = typeof choice === "object" ? { name: fitting(choice.name, pattern) } : choice;
  return { request: { ...history, tools, toolChoice }, originals };
}

function fitting(name: string, pattern: RegExp): string {
  if (pattern.test(name)) return name;
  const stem = name.slice(0, STEM_LENGTH).replace(/[^\w-]/g, "_");
  return `${/^[\d-]/.test(stem) ? "_" : ""}${stem}_${digest(name, DIGEST_LENGTH)}`;
}

/** The client's JSON is left behind, since it holds the old name. */
const renameTool = reuse((tool: Tool, pattern: RegExp): Tool => {
  if (tool.type === "hosted" || pattern.test(tool.name)) return tool;
  return { ...tool, name: fitting(tool.name, pattern), wire: undefined };
});

const renameCalls = reuse((message: Message, pattern: RegExp): Message => {
  const parts = message.parts.map((part) =>
    part.type === "tool_call" && !pattern.test(part.name) ? { ...part, name: fitting(part.name, pattern) } : part,
  );
  return withParts(message, parts);
});
