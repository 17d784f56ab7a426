import {
  type ChatRequest,
  type Dialect,
  type Message,
  type Part,
  reuse,
  type Tool,
  withParts,
} from "../../chat/index.ts";
import { mapMessages } from "./rewrite.ts";

/** Leaves out the tools that only the client's own provider can run, and a choice that pointed at them. */
export function withPortableTools(request: ChatRequest, searches: boolean, dropped: Set<string>): ChatRequest {
  const isPortable = (tool: Tool): boolean => tool.type === "function" || (searches && tool.name === "web_search");
  const tools = request.tools.filter(isPortable);
  if (tools.length === request.tools.length) return request;
  for (const tool of request.tools) if (!isPortable(tool)) dropped.add(tool.name);
  const choice = request.toolChoice;
  const stands = typeof choice === "object" ? tools.some((tool) => tool.name === choice.name) : tools.length > 0;
  return { ...request, tools, toolChoice: stands ? choice : undefined };
}

/** Leaves out seals that another dialect issued and, across dialects, the parts that only the client's can express. */
export function withPortableParts(request: ChatRequest, backDialect: Dialect, dropped: Set<string>): ChatRequest {
  const carry = request.dialect === backDialect ? carryWithin : carryAcross;
  return mapMessages(request, (message) => {
    const carried = carry(message, backDialect);
    for (const name of carried.dropped) dropped.add(name);
    return carried.message;
  });
}

interface Carried {
  readonly message?: Message;
  readonly dropped: readonly string[];
}

const carryWithin = reuse((message: Message, backDialect: Dialect) => carry(message, backDialect, false));
const carryAcross = reuse((message: Message, backDialect: Dialect) => carry(message, backDialect, true));

function carry(message: Message, backDialect: Dialect, foreign: boolean): Carried {
  const dropped: string[] = [];
  const survives = (part: Part): boolean => {
    if (!foreign || part.type !== "opaque" || part.essential) return true;
    dropped.push(part.label);
    return false;
  };
  const parts = message.parts.filter(survives).flatMap((part): Part[] => {
    if (part.type === "tool_result") {
      const content = part.content.filter(survives);
      return [content.length === part.content.length ? part : { ...part, content }];
    }
    if (!("seal" in part) || !part.seal || part.seal.dialect === backDialect) return [part];
    dropped.push("reasoning signature");
    if (part.type === "tool_call") return [{ ...part, seal: undefined }];
    return part.text ? [{ type: "reasoning", text: part.text }] : [];
  });
  return { message: parts.length === 0 && dropped.length > 0 ? undefined : withParts(message, parts), dropped };
}
