import { looksLikeMarker } from "./marker.ts";
import { stripNumbers } from "./numbering.ts";
import { escapeLine, type Passage } from "./passages.ts";

/** Where a passage stands, in the words of a marker. */
export interface Origin {
  readonly label: string;
  /** The number of its tool call, if it has one. */
  readonly call?: number;
}

/** One distinct line of text, shared by all its occurrences. */
export interface Body {
  readonly text: string;
  /** Positions at which a marker may point. */
  readonly sources: number[];
  /** Positions of this text with any indentation, hidden ones too: all that a reader could take for it. */
  readonly alike: number[];
  uses: number;
}

export interface Line {
  readonly body: Body;
  /** Its characters in the prompt, with its number and line break. */
  readonly size: number;
  /** The position of its passage's first line. */
  readonly passage: number;
  /** A run that holds the line above may go on over this one. */
  readonly joined: boolean;
  /** Set when a marker may point here. */
  origin?: Origin;
}

/** Every line of a prompt in order, findable by its text. Lines can be taken back from the end. */
export class LineIndex {
  readonly lines: Line[] = [];
  readonly #bodies = new Map<string, Body>();
  readonly #alike = new Map<string, number[]>();

  /** Appends a passage, not yet as a source, and gives the position of its first line. */
  add({ lines, escaped }: Passage): number {
    const passage = this.lines.length;
    let open = false;
    for (const [offset, { body: text, follows }] of stripNumbers(lines).entries()) {
      const line = lines[offset] ?? "";
      // A reader could not know that a hidden line had an unusual escape, such as \u003c for "<".
      const usual = !escaped || escaped[offset] === escapeLine(line);
      const afterLastBreak = line === "" && offset === lines.length - 1;
      const foldable = usual && !afterLastBreak && !looksLikeMarker(text);
      const body = this.#bodyOf(text);
      body.uses++;
      body.alike.push(this.lines.length);
      this.lines.push({ body, size: line.length + 1, passage, joined: open && foldable && follows, origin: undefined });
      open = foldable;
    }
    return passage;
  }

  /** Lets markers point at the lines from `start` up to `end`. Ranges must come in order. */
  offer(start: number, end: number, origin: Origin): void {
    for (const [offset, line] of this.lines.slice(start, end).entries()) {
      line.origin = origin;
      line.body.sources.push(start + offset);
    }
  }

  truncate(length: number): void {
    for (const { body, origin } of this.lines.splice(length)) {
      if (origin) body.sources.pop();
      body.alike.pop();
      if (--body.uses === 0) this.#bodies.delete(body.text);
      if (body.alike.length === 0) this.#alike.delete(body.text.trim());
    }
  }

  #bodyOf(text: string): Body {
    const known = this.#bodies.get(text);
    if (known) return known;
    const trimmed = text.trim();
    const body = { text, sources: [], alike: this.#alike.get(trimmed) ?? [], uses: 0 };
    this.#alike.set(trimmed, body.alike);
    this.#bodies.set(text, body);
    return body;
  }
}
