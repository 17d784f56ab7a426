import { wordsOf } from "./words.ts";

/** Phrases by what they mean, parted by commas. A word that ends in `*` is a stem of three letters or more. */
export type Lexicon<Meaning extends string> = Readonly<Record<Meaning, string>>;

export interface Found<Meaning extends string> {
  readonly meaning: Meaning;
  /** Where it starts and how long it is, in words. */
  readonly at: number;
  readonly length: number;
}

interface Phrase<Meaning> {
  readonly meaning: Meaning;
  readonly words: readonly { readonly text: string; readonly isStem: boolean }[];
}

const KEY_LENGTH = 3;

/** Finds a lexicon's phrases from left to right; where several start at one word, the longest wins. */
export function phraseFinder<Meaning extends string>(
  lexicon: Lexicon<Meaning>,
): (words: readonly string[]) => Found<Meaning>[] {
  let index: Map<string, Phrase<Meaning>[]> | undefined;
  return (words) => {
    index ??= indexOf(lexicon);
    const found: Found<Meaning>[] = [];
    for (let at = 0; at < words.length; ) {
      const phrase = index.get(words[at]?.slice(0, KEY_LENGTH) ?? "")?.find((each) => startsAt(each, words, at));
      if (phrase) found.push({ meaning: phrase.meaning, at, length: phrase.words.length });
      at += phrase?.words.length ?? 1;
    }
    return found;
  };
}

function startsAt(phrase: Phrase<string>, words: readonly string[], at: number): boolean {
  return phrase.words.every(({ text, isStem }, offset) => {
    const word = words[at + offset];
    return isStem ? word?.startsWith(text) : word === text;
  });
}

function indexOf<Meaning extends string>(lexicon: Lexicon<Meaning>): Map<string, Phrase<Meaning>[]> {
  const index = new Map<string, Phrase<Meaning>[]>();
  for (const meaning of Object.keys(lexicon) as Meaning[]) {
    for (const written of lexicon[meaning].split(",")) {
      const words = written
        .split(" ")
        .flatMap((word) => wordsOf(word).map((text) => ({ text, isStem: word.endsWith("*") })));
      const key = words[0]?.text.slice(0, KEY_LENGTH);
      if (key) index.set(key, [...(index.get(key) ?? []), { meaning, words }]);
    }
  }
  const letters = (phrase: Phrase<Meaning>): number => phrase.words[0]?.text.length ?? 0;
  for (const phrases of index.values())
    phrases.sort((a, b) => b.words.length - a.words.length || letters(b) - letters(a));
  return index;
}
