import { type Message, type Part, type ReasoningPart, type Seal, withParts } from "../../chat/index.ts";

/** Who is shown a reply, and after which prompt. Claude's signatures cover the prompt; the others' do not. */
export interface Audience {
  readonly issuer: string;
  /** The tokens that are masked, which change with each mask step. */
  readonly masked?: number;
  /** A digest of the system prompt and the tools, which some agents change when they resume. */
  readonly head?: string;
}

/** What a reply carried that its client may drop, or may show to the wrong service. */
export interface Sealed extends Audience {
  readonly reasoning: readonly ReasoningPart[];
  /** By the call's place in the reply. */
  readonly calls: readonly (Seal | null)[];
}

/** `undefined` when the reply has nothing to keep. */
export function sealedOf(parts: readonly Part[], audience: () => Required<Audience>): Sealed | undefined {
  const calls = parts.flatMap((part) => (part.type === "tool_call" ? [part.seal ?? null] : []));
  // Only a tool turn needs its reasoning again.
  const reasoning = calls.length > 0 ? parts.filter(isReasoning) : [];
  if (reasoning.length === 0 && !parts.some(sealOf)) return undefined;
  const coversPrompt = parts.some((part) => sealOf(part)?.dialect === "anthropic");
  return { ...(coversPrompt ? audience() : { issuer: audience().issuer }), reasoning, calls };
}

/** One reply's messages, as this audience may and must see them. */
export function reseal(
  messages: readonly Message[],
  sealed: Sealed,
  { issuer, masked, head }: Audience,
  clientSpeaksAnthropic: boolean,
): readonly Message[] {
  if (sealed.issuer !== issuer || (sealed.masked ?? masked) !== masked) return rewritten(messages, unsealed);
  // Such a client knows Anthropic's rules, and may have asked it to allow the change.
  if ((sealed.head ?? head) !== head) return clientSpeaksAnthropic ? messages : rewritten(messages, unsealed);
  return messages.some(({ parts }) => parts.some(sealOf)) ? messages : restored(messages, sealed);
}

function restored(messages: readonly Message[], { reasoning, calls }: Sealed): Message[] {
  const keepsReasoning = !reasoning.some(sealOf) && messages.some(({ parts }) => parts.some(isReasoning));
  const missing = keepsReasoning ? [] : reasoning.map((part) => ({ ...part, restored: true }));
  const callSeals = [...calls];
  return rewritten(messages, (part) => {
    if (isReasoning(part)) return keepsReasoning || reasoning.length === 0 ? [part] : [];
    const seal = part.type === "tool_call" && callSeals.shift();
    return [...missing.splice(0), seal ? { ...part, seal } : part];
  });
}

function unsealed(part: Part): Part[] {
  if (!sealOf(part)) return [part];
  if (part.type !== "tool_call") return [];
  return [{ type: "tool_call", id: part.id, name: part.name, arguments: part.arguments }];
}

function rewritten(messages: readonly Message[], rewrite: (part: Part) => Part[]): Message[] {
  return messages
    .map((message) => withParts(message, message.parts.flatMap(rewrite)))
    .filter((message) => message.parts.length > 0 || !message.edited);
}

function sealOf(part: Part): Seal | undefined {
  return "seal" in part ? part.seal : undefined;
}

function isReasoning(part: Part): part is ReasoningPart {
  return part.type === "reasoning";
}
