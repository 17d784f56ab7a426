import { CHARACTERS_PER_TOKEN, sumTokens } from "../engine/tokens.ts";
import { blocksOf, type Part, render, type Transcript, type Turn } from "../engine/transcript.ts";

/**
 * What Ollama does, without a word, to a prompt that is too long: it drops the oldest messages except system messages
 * and the last one, and then cuts text from the front.
 */
export function truncate(transcript: Transcript, excess: number): Transcript {
  let over = excess;
  const kept = transcript.turns.filter((turn, at, all) => {
    if (over <= 0 || turn.role === "system" || at === all.length - 1) return true;
    over -= sumTokens(blocksOf(turn));
    return false;
  });
  if (over <= 0) return { ...transcript, turns: kept };

  over -= render({ ...transcript, turns: [] }).prompt.tokens;
  const cut = (part: Part): Part => {
    const text = "text" in part ? part.text : part.kind === "result" ? part.result.text : "";
    const tokens = Math.max(0, Math.min(over, Math.floor(text.length / CHARACTERS_PER_TOKEN)));
    const rest = text.slice(tokens * CHARACTERS_PER_TOKEN);
    over -= tokens;
    if (part.kind === "result") return { ...part, result: { ...part.result, text: rest } };
    return "text" in part ? { ...part, text: rest } : part;
  };
  return { ...transcript, tools: [], turns: kept.map(({ role, parts }): Turn => ({ role, parts: parts.map(cut) })) };
}
