/** Styled text, measured in terminal cells. Every string that enters is cleaned, so outside text stays text. */

import blessed from "blessed";
import { reuse } from "../../../src/chat/index.ts";
import { printable } from "../../../src/wording/index.ts";

export type Tone = "plain" | "muted" | "accent" | "good" | "warn" | "bad";

export interface Style {
  readonly tone?: Tone;
  readonly bold?: boolean;
  readonly inverse?: boolean;
}

export interface Span {
  readonly text: string;
  readonly width: number;
  readonly style: Style;
}

export type Line = readonly Span[];
/** What is false or absent adds nothing. */
export type Text = string | Line | false | undefined;

export interface Size {
  readonly width: number;
  readonly height: number;
}

const { unicode } = blessed as unknown as { unicode: { charWidth(codePoint: number): number } };

/** ASCII, and the console's own arrows, lines and blocks: one cell each. */
const NARROW = /^[ -~·°…←-↓─-▟]*$/;
const PLAIN: Style = {};
const MARK = /[\p{Mn}\p{Me}]/u;
/** Terminals disagree on how wide these are. */
const UNMEASURABLE = /[\p{Emoji_Presentation}\p{C}\p{Mn}\p{Me}]/gu;

/** blessed's own measure, since it is blessed that moves the cursor. */
export function cellsOf(character: string): number {
  return unicode.charWidth(character.codePointAt(0) ?? 0);
}

function clean(text: string): string {
  return printable(text.replaceAll("\t", "  ").replace(/\ufe0e|\ufe0f/g, "")).replace(UNMEASURABLE, (character) =>
    MARK.test(character) && cellsOf(character) === 0 ? character : `<U+${hex(character)}>`,
  );
}

function hex(character: string): string {
  return (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
}

/** Neighbours of one style become one span. A frame is then a few hundred spans, not thousands. */
export function line(...parts: readonly Text[]): Line {
  const spans: Span[] = [];
  for (const part of parts) {
    for (const span of typeof part === "string" ? [plain(part)] : part || []) {
      const last = spans.at(-1);
      if (last?.style === span.style) {
        spans[spans.length - 1] = { text: last.text + span.text, width: last.width + span.width, style: span.style };
      } else if (span.text) spans.push(span);
    }
  }
  return spans;
}

function plain(given: string): Span {
  return NARROW.test(given) ? { text: given, width: given.length, style: PLAIN } : measured(clean(given), PLAIN);
}

function measured(text: string, style: Style): Span {
  return { text, width: [...text].reduce((sum, character) => sum + cellsOf(character), 0), style };
}

export function styled(style: Style): (...parts: readonly Text[]) => Line {
  const over = reuse((under: Style): Style => ({ ...under, ...style }));
  return (...parts) => line(...parts).map(({ text, width, style: under }) => ({ text, width, style: over(under) }));
}

export const muted = styled({ tone: "muted" });
export const accent = styled({ tone: "accent" });
export const good = styled({ tone: "good" });
export const warn = styled({ tone: "warn" });
export const bad = styled({ tone: "bad" });
export const bold = styled({ bold: true });

/** The parts that are there, with a separator between them. */
export function joined(parts: readonly Text[], separator: Text = muted(" · ")): Line {
  const spans = line(separator);
  return line(...parts.filter(Boolean).map((part, index) => (index > 0 ? line(spans, part) : part)));
}

export function widthOf(text: Text): number {
  return typeof text === "string" ? plain(text).width : (text || []).reduce((sum, { width }) => sum + width, 0);
}

/** As much as fits in `width` cells, and the rest. */
function split(spans: Line, width: number): [head: Line, tail: Line] {
  let room = width;
  for (const [index, span] of spans.entries()) {
    if (span.width <= room) {
      room -= span.width;
      continue;
    }
    let length = 0;
    for (const character of span.text) {
      room -= cellsOf(character);
      if (room < 0) {
        const [head, tail] = [span.text.slice(0, length), span.text.slice(length)];
        return [
          [...spans.slice(0, index), measured(head, span.style)],
          [measured(tail, span.style), ...spans.slice(index + 1)],
        ];
      }
      length += character.length;
    }
  }
  return [spans, []];
}

/** No wider than `width`. An ellipsis shows that it was cut. */
export function clip(text: Text, width: number): Line {
  const spans = typeof text === "object" ? text : line(text);
  if (widthOf(spans) <= width) return spans;
  return width < 1 ? [] : line(split(spans, width - 1)[0], muted("…"));
}

/** The same, for a path or a dotted name, whose end says the most. */
export function clipStart(text: Text, width: number): Line {
  const excess = widthOf(text) - width;
  if (excess <= 0) return line(text);
  const [, tail] = split(line(text), excess + 1);
  // A wide character cannot be halved.
  return line(muted("…"), widthOf(tail) < width ? tail : split(tail, 2)[1]);
}

/** Exactly `width` cells. */
export function fit(text: Text, width: number, right = false): Line {
  const spans = clip(text, width);
  const gap = repeat(" ", width - widthOf(spans));
  if (!gap) return spans;
  return right ? line(gap, spans) : line(spans, gap);
}

/** One text at each end of `width` cells. The left one gives way. */
export function spread(left: Text, right: Text, width: number): Line {
  const end = clip(right, width);
  const taken = widthOf(end);
  return line(fit(left, taken > 0 ? width - taken - 1 : width), taken > 0 && taken < width && " ", end);
}

/** Breaks after a space where there is one. */
export function wrap(text: Text, width: number): Line[] {
  const lines: Line[] = [];
  const room = Math.max(2, width);
  for (let rest = line(text); ; ) {
    const [head, tail] = split(rest, room);
    if (tail.length === 0) return [...lines, head];
    const start = head.map((span) => span.text).join("");
    const words = tail[0]?.text.startsWith(" ") ? 0 : widthOf(start.slice(0, start.lastIndexOf(" ") + 1));
    const [taken, left] = words > 0 ? split(rest, words) : [head, tail];
    lines.push(taken);
    rest = left.map((span, index) => (index === 0 ? measured(span.text.trimStart(), span.style) : span));
  }
}

export function repeat(character: string, count: number): string {
  return character.repeat(Math.max(0, count));
}
