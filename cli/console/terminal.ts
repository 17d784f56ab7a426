import { createRequire } from "node:module";
import type { Readable, Writable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import blessed, { type Widgets } from "blessed";
import type { Environment } from "../../src/config/index.ts";
import { cellsOf, type Line, type Size, type Style, type Tone } from "./view/text.ts";

export interface Streams {
  readonly input: Readable;
  readonly output: Writable;
}

/** blessed packs a cell's style into one number: flags, then nine bits each of foreground and background. */
const DEFAULT_COLOUR = 0x1ff;
const BOLD = 1;
const INVERSE = 8;

type Palette = Readonly<Partial<Record<Tone, number>>>;

/** Mid-tones, which can be read on a light background as well as on a dark one. The background is never set. */
const MID_TONES: Palette = { muted: 244, accent: 32, good: 34, warn: 172, bad: 167 };
const BASIC: Palette = { accent: 6, good: 2, warn: 5, bad: 1 };

/** What blessed has and its type declarations lack. */
type Screen = Widgets.Screen & {
  readonly tput: { brokenACS: boolean };
  fillRegion(style: number, character: string, left: number, right: number, top: number, bottom: number): void;
};

/** The real screen and keyboard. blessed reads the keys, writes only the cells that changed, and restores on exit. */
export class Terminal {
  readonly #screen: Screen;
  readonly #palette: Palette;
  #drawn: readonly Line[] = [];

  constructor({ input, output }: Streams, env: Environment) {
    // blessed fails on today's terminfo files, and prints the fault. Its own old one suits every terminal in use.
    const terminal = createRequire(import.meta.url).resolve("blessed/usr/xterm-256color");
    const options = { input, output, terminal, forceUnicode: true, fullUnicode: true };
    this.#screen = blessed.screen(options as object) as Screen;
    // Lines are then drawn in UTF-8 like all else, not in a second character set that some terminals lack.
    this.#screen.tput.brokenACS = true;
    this.#palette = env.NO_COLOR ? {} : env.COLORTERM || /256|direct/.test(env.TERM ?? "") ? MID_TONES : BASIC;
  }

  get size(): Size {
    return { width: this.#screen.cols, height: this.#screen.rows };
  }

  onKey(listener: (key: string) => void): void {
    this.#screen.on("keypress", (character: string | undefined, key: Widgets.Events.IKeyEventArg) => {
      if (key.full === "C-l") this.#wipe();
      for (const name of keyNames(character, key)) listener(name);
    });
  }

  onResize(listener: () => void): void {
    this.#screen.on("resize", () => {
      this.#drawn = [];
      listener();
    });
  }

  /** Text goes straight into cells, so blessed never looks in it for tags or escape codes. */
  draw(frame: readonly Line[]): void {
    for (const [y, spans] of frame.entries()) {
      if (isDeepStrictEqual(spans, this.#drawn[y])) continue;
      let x = 0;
      for (const span of spans) {
        const style = this.#pack(span.style);
        for (const cell of cells(span.text)) this.#screen.fillRegion(style, cell, x, ++x, y, y + 1);
      }
    }
    this.#drawn = frame;
    this.#screen.render();
  }

  restore(): void {
    this.#screen.destroy();
  }

  #wipe(): void {
    this.#drawn = [];
    this.#screen.realloc();
  }

  #pack({ tone = "plain", bold, inverse }: Style): number {
    const flags = (bold ? BOLD : 0) | (inverse ? INVERSE : 0);
    return (flags << 18) | ((this.#palette[tone] ?? DEFAULT_COLOUR) << 9) | DEFAULT_COLOUR;
  }
}

/** A combining mark shares the cell before it, and a wide character is followed by a cell that blessed skips. */
function cells(text: string): string[] {
  const all: string[] = [];
  let last = -1;
  for (const character of text) {
    const width = cellsOf(character);
    if (width > 0) last = all.push(character) - 1;
    else if (last >= 0) all[last] += character;
    if (width > 1) all.push(" ");
  }
  return all;
}

function keyNames(
  character: string | undefined,
  { meta, name, sequence, full }: Widgets.Events.IKeyEventArg,
): string[] {
  // Esc and a key that follows it closely arrive as one.
  if (meta && sequence.length === 2) return ["escape", name === "escape" ? name : sequence.charAt(1)];
  // blessed reports the Enter key twice, the second time as `return`.
  if (name === "return") return [];
  return [character && /^\P{Cc}$/u.test(character) ? character : full];
}
