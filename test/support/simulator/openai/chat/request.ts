import * as z from "zod";
import { type Part, resultPart, type Transcript, type Turn, textPart } from "../../engine/transcript.ts";
import { effort, mediaAt, parseArguments, shortString, toolName } from "../fields.ts";

const text = z.looseObject({ type: z.literal("text"), text: z.string() });
const part = z.discriminatedUnion("type", [
  text,
  z.looseObject({ type: z.literal("image_url"), image_url: z.looseObject({ url: z.string() }) }),
  z.looseObject({ type: z.literal("file"), file: z.looseObject({ file_data: z.string().optional() }) }),
  z.looseObject({ type: z.literal(["input_audio", "refusal"]) }),
]);
const content = z.union([z.string(), z.array(part).min(1, "empty array. Expected an array with minimum length 1.")]);

const call = z.discriminatedUnion("type", [
  z.looseObject({
    type: z.literal("function"),
    id: shortString(40),
    function: z.looseObject({ name: toolName, arguments: z.string() }),
  }),
  z.looseObject({
    type: z.literal("custom"),
    id: shortString(40),
    custom: z.looseObject({ name: toolName, input: z.string() }),
  }),
]);

const message = z.discriminatedUnion("role", [
  z.looseObject({ role: z.literal(["system", "developer", "user"]), content }),
  z.looseObject({ role: z.literal("tool"), content, tool_call_id: shortString(40) }),
  z.looseObject({
    role: z.literal("assistant"),
    content: content.nullish(),
    tool_calls: z.array(call).min(1, "empty array. Expected an array with minimum length 1.").nullish(),
    reasoning_content: z.string().nullish(),
    reasoning: z.string().nullish(),
    reasoning_details: z
      .array(z.looseObject({ text: z.string().nullish(), signature: z.string().nullish() }))
      .nullish(),
  }),
]);

const tool = z.discriminatedUnion("type", [
  z.looseObject({ type: z.literal("function"), function: z.looseObject({ name: toolName }) }),
  z.looseObject({ type: z.literal("custom"), custom: z.looseObject({ name: toolName }) }),
]);

export const chatSchema = z.looseObject({
  model: z.string(),
  messages: z.array(message).min(1, "empty array. Expected an array with minimum length 1."),
  tools: z.array(tool).max(128, "array too long. Expected an array with maximum length 128.").nullish(),
  tool_choice: z.union([z.enum(["none", "auto", "required"]), z.looseObject({ type: z.string() })]).nullish(),
  stream: z.boolean().nullish(),
  stream_options: z.looseObject({ include_usage: z.boolean().optional() }).nullish(),
  max_tokens: z.int().min(1).nullish(),
  max_completion_tokens: z.int().min(1).nullish(),
  temperature: z.number().min(0).max(2).nullish(),
  reasoning_effort: effort.nullish(),
  thinking: z.looseObject({ type: z.string() }).nullish(),
});

export type ChatBody = z.infer<typeof chatSchema>;
export type ChatMessage = z.infer<typeof message>;

export function transcribe(body: ChatBody): Transcript {
  const asked = body.thinking?.type ?? body.reasoning_effort;
  return {
    model: body.model,
    stream: body.stream,
    maxTokens: body.max_completion_tokens ?? body.max_tokens ?? undefined,
    thinking: asked ? asked !== "none" && asked !== "disabled" : undefined,
    tools: body.tools?.map((it) => {
      const { name, ...definition } = it.type === "custom" ? it.custom : (it.function ?? { name: it.type });
      return { name, definition };
    }),
    turns: body.messages.map(turnOf),
  };
}

function turnOf(message: ChatMessage): Turn {
  const parts = partsOf(message.content);
  if (message.role === "tool") return { role: "tool", parts: [resultPart(message.tool_call_id, parts)] };
  if (message.role !== "assistant") return { role: message.role === "user" ? "user" : "system", parts };
  const calls = (message.tool_calls ?? []).map((it): Part => {
    if (it.type === "custom")
      return { kind: "call", call: { id: it.id, name: it.custom.name, arguments: it.custom.input } };
    return {
      kind: "call",
      call: { id: it.id, name: it.function.name, arguments: parseArguments(it.function.arguments) },
    };
  });
  const reasoning = message.reasoning_content ?? message.reasoning ?? message.reasoning_details?.[0]?.text;
  return { role: "assistant", parts: [...textPart(reasoning, "reasoning"), ...parts, ...calls] };
}

function partsOf(parts: ChatMessage["content"]): Part[] {
  if (!Array.isArray(parts)) return textPart(parts);
  return parts.flatMap((it): Part[] => {
    if (it.type === "image_url") return [{ kind: "image", media: mediaAt(it.image_url.url) }];
    if (it.type === "file") return [{ kind: "document", media: mediaAt(it.file.file_data ?? "") }];
    return it.type === "text" ? textPart(it.text) : [];
  });
}
