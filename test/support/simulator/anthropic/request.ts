import { type Mark, type Part, resultPart, type Transcript, type Turn } from "../engine/transcript.ts";
import type { Body, CacheControl, ContentBlock, Message } from "./schema.ts";

export function transcribe(body: Body): Transcript {
  const system: Turn[] = body.system ? [{ role: "system", parts: partsOf(body.system) }] : [];
  return {
    model: body.model,
    stream: body.stream,
    maxTokens: body.max_tokens,
    thinking: body.thinking && body.thinking.type !== "disabled",
    tools: body.tools?.map(({ name, cache_control, ...definition }) => ({
      name,
      definition,
      mark: markOf(cache_control),
    })),
    turns: [...system, ...body.messages.map(({ role, content }) => ({ role, parts: partsOf(content) }))],
  };
}

/** A string is short for one text block. */
export function blocksIn(content: Message["content"] = []): ContentBlock[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : content;
}

export function markOf(control: CacheControl): Mark | undefined {
  return control ? (control.ttl ?? "5m") : undefined;
}

function partsOf(content: Message["content"] | undefined): Part[] {
  return blocksIn(content).map((block) => {
    const part = partOf(block);
    return "cache_control" in block && block.cache_control ? { ...part, mark: markOf(block.cache_control) } : part;
  });
}

function partOf(block: ContentBlock): Part {
  switch (block.type) {
    case "text":
      return { kind: "text", text: block.text };
    case "thinking":
      return { kind: "reasoning", text: block.thinking };
    case "redacted_thinking":
      return { kind: "reasoning", text: "" };
    case "image":
    case "document": {
      const { source } = block;
      if ("data" in source) return { kind: block.type, media: { mediaType: source.media_type, data: source.data } };
      return { kind: block.type, media: { url: source.type === "url" ? source.url : source.file_id } };
    }
    case "tool_use":
      return { kind: "call", call: { id: block.id, name: block.name, arguments: block.input } };
    case "tool_result": {
      const parts = partsOf(block.content);
      return {
        ...resultPart(block.tool_use_id, parts, block.is_error),
        mark: parts.findLast(({ mark }) => mark)?.mark,
      };
    }
    default:
      return { kind: "text", text: `[${block.type}]` };
  }
}
