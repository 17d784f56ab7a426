import { type Part, resultPart, type Tool, type Transcript, type Turn, textPart } from "../../engine/transcript.ts";
import { mediaAt, parseArguments } from "../fields.ts";
import type { Content, Item, ResponsesBody } from "./schema.ts";

/** A tool that the client runs. Its kind decides the item in which a call to it comes back. */
export interface OwnTool extends Tool {
  readonly isCustom: boolean;
  readonly namespace?: string;
}

export function transcribe(body: ResponsesBody): Transcript {
  const turns: Turn[] = body.instructions ? [{ role: "system", parts: textPart(body.instructions) }] : [];
  for (const turn of itemsOf(body).map(turnOf)) {
    // Reasoning, text and each call are items of their own, but one turn.
    const earlier = turn.role === "assistant" && turns.at(-1)?.role === "assistant" ? turns.pop() : undefined;
    turns.push({ role: turn.role, parts: [...(earlier?.parts ?? []), ...turn.parts] });
  }
  const effort = body.reasoning?.effort;
  return {
    model: body.model,
    stream: body.stream,
    maxTokens: body.max_output_tokens ?? undefined,
    thinking: effort ? effort !== "none" : undefined,
    tools: ownTools(body),
    turns,
  };
}

export function itemsOf({ input }: ResponsesBody): Item[] {
  return typeof input === "string" ? [{ role: "user", content: input }] : input;
}

export function ownTools(body: ResponsesBody): OwnTool[] {
  const own = ({ name, ...definition }: { type: string; name: string }, namespace?: string): OwnTool => ({
    name,
    definition,
    isCustom: definition.type === "custom",
    namespace,
  });
  const added = itemsOf(body).flatMap((item) => (item.type === "additional_tools" ? item.tools : []));
  return [...(body.tools ?? []), ...added].flatMap((tool) => {
    if (tool.type === "namespace") return tool.tools.map((member) => own(member, tool.name));
    return tool.type === "function" || tool.type === "custom" ? [own(tool)] : [];
  });
}

function turnOf(item: Item): Turn {
  switch (item.type) {
    case undefined:
    case "message":
      return { role: item.role === "developer" ? "system" : item.role, parts: partsOf(item.content) };
    case "function_call":
    case "custom_tool_call": {
      const input = item.type === "function_call" ? parseArguments(item.arguments) : item.input;
      const call = { id: item.call_id, name: item.name, arguments: input };
      return { role: "assistant", parts: [{ kind: "call", call }] };
    }
    case "function_call_output":
    case "custom_tool_call_output":
      return { role: "tool", parts: [resultPart(item.call_id, partsOf(item.output))] };
    case "additional_tools":
      return { role: "system", parts: [] };
    case "reasoning":
      return { role: "assistant", parts: item.summary.flatMap(({ text }) => textPart(text, "reasoning")) };
    default:
      return { role: "assistant", parts: [] };
  }
}

function partsOf(content: Content): Part[] {
  if (typeof content === "string") return textPart(content);
  return content.flatMap((part): Part[] => {
    if (part.type === "input_image") return [{ kind: "image", media: mediaAt(part.image_url ?? "") }];
    if (part.type === "input_file")
      return [{ kind: "document", media: mediaAt(part.file_data ?? part.file_url ?? "") }];
    return textPart(part.type === "refusal" ? part.refusal : part.text);
  });
}
