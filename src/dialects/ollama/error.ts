import type { JsonObject, ProxyError } from "../../chat/index.ts";

export function errorBody(error: ProxyError): JsonObject {
  const { upstream, tokens } = error.details;
  const sameDialect = upstream?.dialect === "ollama" || upstream?.dialect === "ollama-generate";
  if (sameDialect && typeof upstream.body.error === "string") return upstream.body;
  if (error.kind !== "context_overflow") return { error: error.message };
  // Ollama's two runners word an overflow differently, and agents look for one or the other.
  const excess = tokens && tokens.sent > tokens.limit ? ` by ${tokens.sent - tokens.limit} tokens` : "";
  const wording = `prompt too long; exceeded max context length${excess}: the request exceeds the available context size.`;
  return { error: `${wording} ${error.message}` };
}
