import * as z from "zod";
import { unchecked } from "../../engine/validate.ts";
import { effort, shortString, toolName } from "../fields.ts";

const part = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal(["input_text", "output_text"]),
    text: z.string(),
    ...unchecked("annotations logprobs prompt_cache_breakpoint"),
  }),
  z.strictObject({ type: z.literal("refusal"), refusal: z.string() }),
  z.strictObject({
    type: z.literal("input_image"),
    image_url: z.string().nullish(),
    ...unchecked("detail file_id prompt_cache_breakpoint"),
  }),
  z.strictObject({
    type: z.literal("input_file"),
    file_data: z.string().nullish(),
    file_url: z.string().nullish(),
    ...unchecked("filename file_id detail prompt_cache_breakpoint"),
  }),
]);
const content = z.union([z.string(), z.array(part)]);

const ownTool = z.strictObject({
  type: z.literal(["function", "custom"]),
  name: toolName,
  ...unchecked("description parameters strict format defer_loading allowed_callers output_schema"),
});

const tool = z.discriminatedUnion("type", [
  ownTool,
  z.looseObject({ type: z.literal("namespace"), name: toolName, tools: z.array(ownTool) }),
  z.looseObject({
    type: z.literal(["web_search", "web_search_preview", "file_search", "image_generation", "tool_search", "mcp"]),
  }),
]);

const stored = { id: shortString(64).nullish(), ...unchecked("status") };
const called = { ...stored, call_id: shortString(64).min(1), name: toolName, ...unchecked("namespace caller") };

const item = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("message").optional(),
    role: z.enum(["system", "developer", "user", "assistant"]),
    content,
    ...stored,
    ...unchecked("phase"),
  }),
  z.strictObject({ type: z.literal("function_call"), arguments: z.string(), ...called }),
  z.strictObject({ type: z.literal("custom_tool_call"), input: z.string(), ...called }),
  z.strictObject({
    type: z.literal(["function_call_output", "custom_tool_call_output"]),
    call_id: called.call_id,
    output: content,
    ...stored,
  }),
  z.strictObject({
    type: z.literal("reasoning"),
    summary: z.array(z.strictObject({ type: z.literal("summary_text"), text: z.string() })),
    encrypted_content: z.string().nullish(),
    ...stored,
    ...unchecked("content"),
  }),
  z.strictObject({
    type: z.literal("additional_tools"),
    role: z.literal("developer"),
    tools: z.array(tool),
    ...stored,
  }),
  z.looseObject({ type: z.literal(["item_reference", "web_search_call"]), id: stored.id }),
]);

export const responsesSchema = z.strictObject({
  model: z.string(),
  input: z.union([z.string(), z.array(item).min(1)]),
  instructions: z.string().nullish(),
  tools: z.array(tool).nullish(),
  stream: z.boolean().nullish(),
  store: z.boolean().nullish(),
  previous_response_id: z.string().nullish(),
  max_output_tokens: z.int().min(16, "integer below minimum value. Expected a value >= 16.").nullish(),
  reasoning: z.looseObject({ effort: effort.nullish(), summary: z.string().nullish() }).nullish(),
  temperature: z.number().min(0).max(2).nullish(),
  top_p: z.number().nullish(),
  prompt_cache_key: shortString(64).nullish(),
  stream_options: z.strictObject(unchecked("include_obfuscation")).nullish(),
  ...unchecked("tool_choice parallel_tool_calls max_tool_calls text include truncation top_logprobs background"),
  ...unchecked("metadata client_metadata user safety_identifier service_tier prompt_cache_options"),
  ...unchecked("prompt_cache_retention context_management moderation"),
});

export type ResponsesBody = z.infer<typeof responsesSchema>;
export type Item = z.infer<typeof item>;
export type Content = z.infer<typeof content>;
