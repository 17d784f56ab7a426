import * as z from "zod";
import { unchecked } from "../engine/validate.ts";

const matching = (pattern: RegExp) => z.string().regex(pattern, `String should match pattern '${pattern.source}'`);
const toolId = matching(/^[a-zA-Z0-9_-]+$/);
const toolName = matching(/^[a-zA-Z0-9_-]{1,64}$/);
const dictionary = z.record(z.string(), z.unknown(), "Input should be a valid dictionary");
const anything = z.unknown().optional();

const cache_control = z
  .strictObject({ type: z.literal("ephemeral"), ttl: z.enum(["5m", "1h"]).optional(), scope: anything })
  .nullish();

const source = (mediaTypes: readonly [string, ...string[]]) =>
  z.discriminatedUnion("type", [
    z.strictObject({ type: z.literal(["base64", "text"]), media_type: z.enum(mediaTypes), data: z.string() }),
    z.strictObject({ type: z.literal("url"), url: z.string() }),
    z.strictObject({ type: z.literal("file"), file_id: z.string() }),
  ]);

const text = z.strictObject({ type: z.literal("text"), text: z.string(), citations: anything, cache_control });
const image = z.strictObject({
  type: z.literal("image"),
  source: source(["image/jpeg", "image/png", "image/gif", "image/webp"]),
  transformations: anything,
  cache_control,
});
const document = z.strictObject({
  type: z.literal("document"),
  source: source(["application/pdf", "text/plain"]),
  ...unchecked("title context citations"),
  cache_control,
});
/** Blocks of the tools that Anthropic runs itself, which the simulator accepts and does not read. */
const hosted = z.looseObject({
  type: z.literal([
    "server_tool_use",
    "web_search_tool_result",
    "web_fetch_tool_result",
    "tool_search_tool_result",
    "search_result",
    "tool_reference",
  ]),
  cache_control,
});

const block = z.discriminatedUnion("type", [
  text,
  image,
  document,
  hosted,
  z.strictObject({ type: z.literal("thinking"), thinking: z.string(), signature: z.string() }),
  z.strictObject({ type: z.literal("redacted_thinking"), data: z.string() }),
  z.strictObject({
    type: z.literal("tool_use"),
    id: toolId,
    name: z.string().min(1).max(200),
    input: dictionary,
    ...unchecked("caller toolset_name"),
    cache_control,
  }),
  z.strictObject({
    type: z.literal("tool_result"),
    tool_use_id: toolId,
    content: z.union([z.string(), z.array(z.discriminatedUnion("type", [text, image, document, hosted]))]).optional(),
    is_error: z.boolean().optional(),
    ...unchecked("status toolset_name"),
    cache_control,
  }),
]);

const message = z.strictObject({
  role: z.enum(["user", "assistant", "system"]),
  content: z.union([z.string(), z.array(block)]),
  output_config: anything,
});

const tool = z
  .looseObject({
    type: z.string().nullish(),
    name: toolName,
    description: z.string().optional(),
    input_schema: z.looseObject({ type: z.literal("object", "Input should be 'object'") }).optional(),
    cache_control,
  })
  .refine(({ type, input_schema }) => input_schema || (type ?? "custom") !== "custom", { path: ["input_schema"] });

const thinking = z.strictObject({
  type: z.enum(["enabled", "adaptive", "between_tools", "disabled"]),
  budget_tokens: z.int().min(1024, "Input should be greater than or equal to 1024").optional(),
  display: anything,
  block_binding: z.looseObject({ prefix_mismatch_behavior: z.string().optional() }).optional(),
});

export const countSchema = z.strictObject({
  model: z.string(),
  messages: z.array(message).min(1, "at least one message is required"),
  system: z.union([z.string(), z.array(text)]).optional(),
  tools: z.array(tool).optional(),
  tool_choice: z
    .strictObject({
      type: z.enum(["auto", "any", "tool", "none"]),
      name: z.string().optional(),
      disable_parallel_tool_use: z.boolean().optional(),
    })
    .optional(),
  thinking: thinking.optional(),
  output_config: dictionary.optional(),
  ...unchecked("context_management compaction mcp_servers output_format speed"),
  cache_control,
});

export const messagesSchema = countSchema.extend({
  max_tokens: z.int().min(1, "Input should be greater than or equal to 1"),
  stream: z.boolean().optional(),
  temperature: z.number().min(0, "range: 0..1").max(1, "range: 0..1").optional(),
  top_p: z.number().optional(),
  top_k: z.int().optional(),
  stop_sequences: z.array(z.string()).optional(),
  metadata: z.strictObject({ user_id: z.string().nullish() }).optional(),
  ...unchecked(
    "service_tier container inference_geo diagnostics fallbacks fallback_credit_token billing_policy thread",
  ),
});

export type ContentBlock = z.infer<typeof block>;
export type Message = z.infer<typeof message>;
export type Body = z.infer<typeof countSchema> & Partial<z.infer<typeof messagesSchema>>;
export type CacheControl = z.infer<typeof cache_control>;
