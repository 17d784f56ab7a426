export const CHARACTERS_PER_TOKEN = 4;

/** The price of an image or a document, whatever its size. */
export const MEDIA_TOKENS = 1000;

/** The simulator's tokeniser. */
export function countTokens(text: string): number {
  return Math.ceil(text.length / CHARACTERS_PER_TOKEN);
}

export function sumTokens(items: readonly { readonly tokens: number }[]): number {
  return items.reduce((sum, item) => sum + item.tokens, 0);
}
