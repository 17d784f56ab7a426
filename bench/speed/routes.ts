/** What the upstream serves, each under its own path: Chat, a long Chat stream, and Anthropic Messages. */
export const KINDS = ["plain", "stream", "translated"] as const;
export type Kind = (typeof KINDS)[number];

export const CHUNKS = 2000;
export const REPLY_TEXT = "That is all.";
export const UPSTREAM_PORT = 9100;

export function baseUrl(kind: Kind): string {
  return `http://127.0.0.1:${UPSTREAM_PORT}/${kind}/v1`;
}
