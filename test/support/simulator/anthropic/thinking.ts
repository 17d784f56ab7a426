import { crc32 } from "node:zlib";
import type { Signer } from "../engine/signer.ts";
import { blocksOf, type Rendered, type Transcript } from "../engine/transcript.ts";
import { can, type Model } from "../models.ts";
import { invalid } from "./errors.ts";
import { blocksIn } from "./request.ts";
import { isRecent } from "./rules.ts";
import type { Body, Message } from "./schema.ts";

/** A signature covers the thinking, and all that came before it except other thinking. */
export function signThinking(signer: Signer, text: string, { blocks }: Rendered): string {
  return signer.seal(`${crc32(text)} ${checksum(blocks, 0)}`);
}

export function checkThinking(body: Body, model: Model): void {
  const { thinking, max_tokens = Infinity, temperature = 1 } = body;
  if (!thinking || thinking.type === "disabled") return;
  if (!can(model, "reasoning")) throw invalid(`'${model.id}' does not support thinking.`);
  if (temperature !== 1) throw invalid("`temperature` may only be set to 1 when thinking is enabled.");
  if (thinking.type !== "enabled") return;
  if (thinking.budget_tokens === undefined) throw invalid("thinking.enabled.budget_tokens: Field required");
  if (max_tokens <= thinking.budget_tokens) {
    throw invalid("`max_tokens` must be greater than `thinking.budget_tokens`.");
  }
  checkLoopOpensWithThinking(body.messages);
}

export function checkSignatures(signer: Signer, body: Body, model: Model, transcript: Transcript, at: Rendered): void {
  const isBound = isRecent(model) && body.thinking?.block_binding?.prefix_mismatch_behavior !== "drop_block";
  const prefixes = isBound ? prefixChecksums(transcript, at).slice(-body.messages.length) : [];
  body.messages.forEach(({ content }, message) => {
    blocksIn(content).forEach((block, index) => {
      const where = `messages.${message}.content.${index}`;
      if (block.type === "redacted_thinking" && signer.open(block.data) === undefined) {
        throw invalid(`${where}: Invalid \`data\` in \`redacted_thinking\` block`);
      }
      if (block.type !== "thinking") return;
      const [text, prefix] = signer.open(block.signature)?.split(" ").map(Number) ?? [];
      const complaint = `${where}: Invalid \`signature\` in \`thinking\` block`;
      if (text !== crc32(block.thinking)) throw invalid(complaint);
      if (isBound && prefix !== prefixes[message]) {
        throw invalid(`${complaint}. The block is bound to a different conversation.`);
      }
    });
  });
}

function checkLoopOpensWithThinking(messages: readonly Message[]): void {
  const isQuestion = ({ role, content }: Message) => role === "user" && blocksIn(content)[0]?.type !== "tool_result";
  const asked = messages.findLastIndex(isQuestion);
  const at = messages.findIndex(({ role }, index) => index > asked && role === "assistant");
  const type = blocksIn(messages[at]?.content)[0]?.type;
  if (type === undefined || type === "thinking" || type === "redacted_thinking") return;
  throw invalid(
    `messages.${at}.content.0.type: Expected \`thinking\` or \`redacted_thinking\`, but found \`${type}\`. When \`thinking\` is enabled, a final \`assistant\` message must start with a thinking block (preceeding the lastmost set of \`tool_use\` and \`tool_result\` blocks).`,
  );
}

/** For each turn, the checksum of what precedes it. */
function prefixChecksums({ tools = [], turns }: Transcript, { blocks }: Rendered): number[] {
  let sum = checksum(blocks.slice(0, tools.length), 0);
  return turns.map((turn) => {
    const before = sum;
    sum = checksum(blocksOf(turn), sum);
    return before;
  });
}

function checksum(blocks: Rendered["blocks"], start: number): number {
  return blocks.reduce((sum, { kind, text }) => (kind === "reasoning" ? sum : crc32(text, sum)), start);
}
