/** Chinese, Japanese and Korean do not mark the ends of words reliably, so each character counts as one. */
export const UNSPACED = "\\u3040-\\u30ff\\u3400-\\u9fff\\uac00-\\ud7af";
/** Latin, Greek, Cyrillic and the other alphabets up to Vietnamese. Ranges match much faster than `\p{L}`. */
const LETTERS = "a-z0-9\\u00df-\\u00f6\\u00f8-\\u1fff";
const WORD = new RegExp(`[${UNSPACED}]|[${LETTERS}]+`, "g");
/** A longer run of letters is a compound, or a phrase in a script such as Thai. */
const LONG_WORD = 10;
const BEYOND_ASCII = /[\u0080-\uffff]/;
const ACCENTS = /[\u0300-\u036f]/g;

/** In lower case and without accents, which people often leave out. */
export function plain(text: string): string {
  const lower = text.toLowerCase();
  return BEYOND_ASCII.test(lower)
    ? lower.normalize("NFD").replace(ACCENTS, "").normalize("NFC").replaceAll("ł", "l").replaceAll("ı", "i")
    : lower;
}

/** The words of a text, made plain. */
export function wordsOf(text: string): string[] {
  return plain(text).match(WORD) ?? [];
}

/** The length in words of English, roughly: it takes two characters of an unspaced script to make one. */
export function wordCount(words: readonly string[]): number {
  return words.reduce((sum, word) => sum + (word >= "\u3040" ? 0.5 : Math.ceil(word.length / LONG_WORD)), 0);
}
