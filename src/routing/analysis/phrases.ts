import { plain, UNSPACED, wordsOf } from "./words.ts";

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

/** The phrases that may start at a word, longest first. */
type Index<Meaning> = (word: string) => readonly Phrase<Meaning>[];

const KEY_LENGTH = 3;
/** The start of a phrase's first word. */
const KEY = new RegExp(`^[${UNSPACED}]|^[^ '*${UNSPACED}]{1,${KEY_LENGTH}}`);
const SEPARATOR = /,\s*/;

/** Finds a lexicon's phrases from left to right; where several start at one word, the longest wins. */
export function phraseFinder<Meaning extends string>(
  lexicon: Lexicon<Meaning>,
): (words: readonly string[]) => Found<Meaning>[] {
  let index: Index<Meaning> | undefined;
  return (words) => {
    index ??= indexOf(lexicon);
    const found: Found<Meaning>[] = [];
    for (let at = 0; at < words.length; ) {
      const phrase = index(words[at] ?? "").find((each) => startsAt(each, words, at));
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

/** A request meets few of the phrases, so they are only shelved here, and each shelf is parsed when it is first needed. */
function indexOf<Meaning extends string>(lexicon: Lexicon<Meaning>): Index<Meaning> {
  const shelves = new Map<string, { written: [Meaning, string][]; phrases?: Phrase<Meaning>[] }>();
  for (const meaning of Object.keys(lexicon) as Meaning[]) {
    for (const text of plain(lexicon[meaning]).split(SEPARATOR)) {
      const key = KEY.exec(text)?.[0] ?? "";
      const shelf = shelves.get(key);
      if (shelf) shelf.written.push([meaning, text]);
      else shelves.set(key, { written: [[meaning, text]] });
    }
  }
  return (word) => {
    const shelf = shelves.get(word.slice(0, KEY_LENGTH));
    if (!shelf) return [];
    shelf.phrases ??= shelf.written.map(parse).sort(longestFirst);
    return shelf.phrases;
  };
}

function parse<Meaning>([meaning, written]: [Meaning, string]): Phrase<Meaning> {
  const words = written
    .split(" ")
    .flatMap((word) => wordsOf(word).map((text) => ({ text, isStem: word.endsWith("*") })));
  return { meaning, words };
}

function longestFirst(a: Phrase<string>, b: Phrase<string>): number {
  return b.words.length - a.words.length || (b.words[0]?.text.length ?? 0) - (a.words[0]?.text.length ?? 0);
}
