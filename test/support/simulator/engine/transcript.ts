import { crc32 } from "node:zlib";
import type { Media, Prompt, PromptMessage, ToolCall, ToolResult } from "../prompt.ts";
import { countTokens, MEDIA_TOKENS, sumTokens } from "./tokens.ts";

/** The life that an Anthropic cache mark asks for. */
export type Mark = "5m" | "1h";

export type Part = { readonly mark?: Mark } & (
  | { readonly kind: "text" | "reasoning"; readonly text: string }
  | { readonly kind: "image" | "document"; readonly media: Media }
  | { readonly kind: "call"; readonly call: ToolCall }
  | { readonly kind: "result"; readonly result: ToolResult }
);

export interface Turn {
  readonly role: PromptMessage["role"];
  readonly parts: readonly Part[];
}

export interface Tool {
  readonly name: string;
  /** Its description and schema. */
  readonly definition: unknown;
  readonly mark?: Mark;
}

/** What each protocol reads its requests into. */
export interface Transcript extends Pick<Prompt, "model" | "maxTokens" | "thinking" | "suffix"> {
  readonly stream?: boolean | null;
  readonly tools?: readonly Tool[];
  readonly turns: readonly Turn[];
}

/** A tool or a part as the model reads it: the unit of counting and caching. */
export interface Block {
  readonly kind: Part["kind"] | "tool";
  readonly role?: Turn["role"];
  readonly text: string;
  readonly tokens: number;
  readonly mark?: Mark;
}

export interface Rendered {
  readonly prompt: Prompt;
  readonly blocks: readonly Block[];
}

/** Lays a request out for the model, and as tests see it. */
export function render({ tools = [], turns, stream, ...settings }: Transcript): Rendered {
  const blocks = [...tools.map(toolBlock), ...turns.flatMap(blocksOf)];
  const all = joinResults(turns).map(messageOf);
  const opening = all.findIndex(({ role }) => role !== "system");
  const messages = opening < 0 ? [] : all.slice(opening);
  const system = all.slice(0, all.length - messages.length).map(({ text }) => text);
  const prompt: Prompt = {
    ...settings,
    stream: stream === true,
    system: system.join("\n"),
    messages,
    tools: tools.map(({ name }) => name),
    toolCalls: messages.flatMap(({ toolCalls }) => toolCalls),
    toolResults: messages.flatMap(({ toolResults }) => toolResults),
    images: messages.flatMap((message) => [message, ...message.toolResults].flatMap(({ images }) => images)),
    // Concatenation copies nothing until a test reads the text.
    text: blocks.reduce((whole, { text }) => whole + text, ""),
    tokens: sumTokens(blocks),
  };
  return { prompt, blocks };
}

export function textPart(text: string | null | undefined, kind: "text" | "reasoning" = "text"): Part[] {
  return text ? [{ kind, text }] : [];
}

/** A tool's result, from the parts of its content. */
export function resultPart(id: string | undefined, parts: readonly Part[], isError?: boolean): Part {
  const { text, images } = messageOf({ role: "tool", parts });
  return { kind: "result", result: { id, text, images, ...(isError && { isError }) } };
}

export function blocksOf({ role, parts }: Turn): Block[] {
  return parts.map((part) => {
    const text = `<${role}> ${spell(part)}\n`;
    const media = part.kind === "result" ? part.result.images.length : Number("media" in part);
    return { kind: part.kind, role, text, tokens: countTokens(text) + media * MEDIA_TOKENS, mark: part.mark };
  });
}

function toolBlock({ name, definition, mark }: Tool): Block {
  const text = `<tools> ${name} ${JSON.stringify(definition)}\n`;
  return { kind: "tool", text, tokens: countTokens(text), mark };
}

function spell(part: Part): string {
  const attachment = ({ data, url }: Media) => `[attachment ${crc32(data ?? url ?? "")}]`;
  if ("text" in part) return part.text;
  if ("media" in part) return attachment(part.media);
  if ("call" in part) return `${part.call.name}(${JSON.stringify(part.call.arguments)})`;
  return part.result.text + part.result.images.map(attachment).join("");
}

/** Protocols differ in whose turn a tool result is, and in how many share one. */
function joinResults(turns: readonly Turn[]): Turn[] {
  const joined: Turn[] = [];
  for (const { role, parts } of turns) {
    const results = parts.filter(({ kind }) => kind === "result");
    const rest = parts.filter(({ kind }) => kind !== "result");
    if (results.length > 0) {
      const earlier = joined.at(-1)?.role === "tool" ? joined.pop() : undefined;
      joined.push({ role: "tool", parts: [...(earlier?.parts ?? []), ...results] });
    }
    if (rest.length > 0 || results.length === 0) joined.push({ role, parts: rest });
  }
  return joined;
}

function messageOf({ role, parts }: Turn): PromptMessage {
  const texts = (kind: string) => parts.flatMap((part) => (part.kind === kind && "text" in part ? [part.text] : []));
  const media = (kind: string) => parts.flatMap((part) => (part.kind === kind && "media" in part ? [part.media] : []));
  return {
    role,
    text: texts("text").join("\n"),
    reasoning: texts("reasoning").join("\n"),
    images: media("image"),
    documents: media("document"),
    toolCalls: parts.flatMap((part) => (part.kind === "call" ? [part.call] : [])),
    toolResults: parts.flatMap((part) => (part.kind === "result" ? [part.result] : [])),
  };
}
