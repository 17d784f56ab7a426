import { can, type Model } from "../models.ts";
import type { Prompt } from "../prompt.ts";
import { invalid, refusals } from "./errors.ts";
import { blocksIn } from "./request.ts";
import type { Body, ContentBlock, Message } from "./schema.ts";

const VERSIONS = ["2023-06-01", "2026-10-21"];

/** The 5.5 models and their kin bind thinking to its prefix, and take neither forced tools nor a prefill. */
export function isRecent(model: Model): boolean {
  return /-5-5|fable|mythos/.test(model.id);
}

export function checkVersion(version: unknown, body: Body): void {
  if (!version) throw invalid("anthropic-version: header is required");
  if (!VERSIONS.includes(String(version))) throw invalid(`anthropic-version: "${version}" is not a valid version`);
  const sampling = ["temperature", "top_p", "top_k"].find((field) => field in body);
  if (sampling && version === "2026-10-21") throw invalid(`${sampling}: Extra inputs are not permitted`);
}

export function checkMessages({ system, messages }: Body): void {
  if (Array.isArray(system)) checkTexts(system, "system");
  messages.forEach(({ role, content }, at) => {
    const isPrefill = role === "assistant" && at === messages.length - 1;
    if (content.length === 0 && !isPrefill) {
      throw invalid(
        `messages.${at}: all messages must have non-empty content except for the optional final assistant message`,
      );
    }
    if (content.length > 0) checkTexts(blocksIn(content), "messages");
  });
  checkPairs(messages);
}

export function checkTools({ tools = [], tool_choice: choice, thinking }: Body, model: Model): void {
  const names = new Set(tools.map(({ name }) => name));
  if (names.size < tools.length) throw invalid("tools: Tool names must be unique.");
  const combined = tools.findIndex(({ input_schema: it }) => it && ("oneOf" in it || "allOf" in it || "anyOf" in it));
  if (combined >= 0) {
    throw invalid(
      `tools.${combined}.custom.input_schema: input_schema does not support oneOf, allOf, or anyOf at the top level`,
    );
  }
  if (choice?.type !== "any" && choice?.type !== "tool") return;
  if (names.size === 0) throw invalid("tool_choice may only be specified while providing tools");
  if (choice.type === "tool" && !names.has(choice.name ?? "")) {
    throw invalid(`Tool '${choice.name}' not found in provided tools`);
  }
  if (isRecent(model)) throw invalid('tool_choice: type "tool" and "any" are not supported for this model.');
  if (thinking?.type === "enabled") throw invalid("Thinking may not be enabled when tool_choice forces tool use.");
}

export function checkFit(prompt: Prompt, model: Model): void {
  const { maxTokens = 0, tokens } = prompt;
  const { context_window: window, max_output_tokens: cap = Infinity } = model;
  if (maxTokens > cap) {
    throw invalid(
      `max_tokens: ${maxTokens} > ${cap}, which is the maximum allowed number of output tokens for ${model.id}`,
    );
  }
  if (tokens > window) throw refusals.overflow(tokens, window);
  if (tokens + maxTokens > window) {
    throw invalid(
      `input length and \`max_tokens\` exceed context limit: ${tokens} + ${maxTokens} > ${window}, decrease input length or \`max_tokens\` and try again`,
    );
  }
  if (prompt.images.length > 0 && !can(model, "vision")) throw invalid(`'${model.id}' does not support image input.`);
  if (isRecent(model) && prompt.messages.at(-1)?.role === "assistant") {
    throw invalid(
      "This model does not support assistant message prefill. The conversation must end with a user message.",
    );
  }
}

function checkTexts(blocks: readonly ContentBlock[], field: string): void {
  for (const block of blocks) {
    if (block.type === "tool_result" && Array.isArray(block.content)) checkTexts(block.content, field);
    if (block.type !== "text") continue;
    if (block.text === "") throw invalid(`${field}: text content blocks must be non-empty`);
    if (!/\S/.test(block.text)) throw invalid(`${field}: text content blocks must contain non-whitespace text`);
  }
}

/** Neighbouring messages of one role are one turn, and a turn must open with the results of the last one's calls. */
function checkPairs(messages: readonly Message[]): void {
  const used = new Set<string>();
  const open = new Set<string>();
  let askedAt = 0;
  const requireAnswered = () => {
    if (open.size === 0) return;
    throw invalid(
      `messages.${askedAt}: \`tool_use\` ids were found without \`tool_result\` blocks immediately after: ${[...open].join(", ")}. Each \`tool_use\` block must have a corresponding \`tool_result\` block in the next message.`,
    );
  };
  messages.forEach(({ role, content }, at) => {
    blocksIn(content).forEach((block, index) => {
      const where = `messages.${at}.content.${index}`;
      if (block.type === "tool_result") {
        if (role === "user" && open.delete(block.tool_use_id)) return;
        throw invalid(
          `${where}: unexpected \`tool_use_id\` found in \`tool_result\` blocks: ${block.tool_use_id}. Each \`tool_result\` block must have a corresponding \`tool_use\` block in the previous message.`,
        );
      }
      if (role !== "assistant" || (index === 0 && messages[at - 1]?.role !== "assistant")) requireAnswered();
      if (block.type !== "tool_use") return;
      if (role !== "assistant") throw invalid(`${where}: \`tool_use\` blocks can only be in \`assistant\` messages`);
      if (used.has(block.id)) throw invalid(`${where}: \`tool_use\` ids must be unique`);
      used.add(block.id);
      open.add(block.id);
      askedAt = at;
    });
  });
  requireAnswered();
}
