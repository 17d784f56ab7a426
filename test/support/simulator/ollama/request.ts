import * as z from "zod";
import { type Part, resultPart, type Transcript, type Turn, textPart } from "../engine/transcript.ts";

// Go ignores the fields that it does not know, and reads null as absent.
const images = z.array(z.string().regex(/^[A-Za-z0-9+/\r\n]*={0,2}$/, "illegal base64 data")).nullish();

const call = z.looseObject({
  id: z.string().optional(),
  function: z.looseObject({ name: z.string(), arguments: z.record(z.string(), z.unknown()).nullish() }),
});

const message = z.looseObject({
  role: z.string(),
  content: z.string().nullish(),
  thinking: z.string().nullish(),
  images,
  tool_calls: z.array(call).nullish(),
  tool_call_id: z.string().nullish(),
});

const loadSchema = z.looseObject({
  model: z.string(),
  keep_alive: z.union([z.number(), z.string().regex(/^-?(0|([\d.]+(ms|s|m|h))+)$/, "invalid duration")]).nullish(),
  options: z.looseObject({ num_ctx: z.int().nullish(), num_predict: z.int().nullish() }).nullish(),
  truncate: z.boolean().nullish(),
  shift: z.boolean().nullish(),
});

const inferenceSchema = loadSchema.extend({
  stream: z.boolean().nullish(),
  think: z.union([z.boolean(), z.enum(["low", "medium", "high", "max"])]).nullish(),
  format: z.union([z.enum(["", "json"]), z.looseObject({})]).nullish(),
});

export const chatSchema = inferenceSchema.extend({
  messages: z.array(message).nullish(),
  tools: z.array(z.looseObject({ function: z.looseObject({ name: z.string() }) })).nullish(),
});

export const generateSchema = inferenceSchema.extend({
  prompt: z.string().nullish(),
  system: z.string().nullish(),
  suffix: z.string().nullish(),
  images,
});

export const embedSchema = loadSchema.extend({
  input: z.union([z.string(), z.array(z.string())]).nullish(),
  prompt: z.string().nullish(),
  dimensions: z.int().positive().nullish(),
});

export type LoadBody = z.infer<typeof loadSchema>;
export type InferenceBody = z.infer<typeof inferenceSchema>;

export function transcribeChat(body: z.infer<typeof chatSchema>): Transcript {
  const tools = body.tools?.map(({ function: { name, ...definition } }) => ({ name, definition }));
  return { ...settings(body), tools, turns: (body.messages ?? []).map(turnOf) };
}

export function transcribeGenerate(body: z.infer<typeof generateSchema>): Transcript {
  const messages = [
    { role: "system", content: body.system },
    { role: "user", content: body.prompt, images: body.images },
  ];
  const turns = messages.map(turnOf).filter(({ parts }) => parts.length > 0);
  return { ...settings(body), suffix: body.suffix || undefined, turns };
}

function settings({ model, stream, think, options }: InferenceBody): Omit<Transcript, "turns"> {
  const cap = options?.num_predict ?? -1;
  const thinking = think === null || think === undefined ? undefined : think !== false;
  return { model, stream: stream ?? true, maxTokens: cap > 0 ? cap : undefined, thinking };
}

function turnOf(it: z.infer<typeof message>): Turn {
  const parts: Part[] = [
    ...textPart(it.thinking, "reasoning"),
    ...textPart(it.content),
    ...(it.images ?? []).map((data): Part => ({ kind: "image", media: { data } })),
    ...(it.tool_calls ?? []).map(
      ({ id, function: called }): Part => ({
        kind: "call",
        call: { id, name: called.name, arguments: called.arguments ?? {} },
      }),
    ),
  ];
  const { role } = it;
  if (role === "tool") return { role, parts: [resultPart(it.tool_call_id ?? undefined, parts)] };
  // A template renders nothing for a role that it does not know, such as `developer`.
  return role === "system" || role === "user" || role === "assistant" ? { role, parts } : { role: "user", parts: [] };
}
