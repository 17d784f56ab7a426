/** Text for people to read. It imports nothing, since `--help` loads it. */

/** Control characters, line separators, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Outside text on one line, with control characters spelt out so that a terminal does not obey them. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code > 0xff ? unicodeEscape(character) : `\\x${code.toString(16).padStart(2, "0")}`;
  });
}

/** The same for a longer text, whose line breaks and tabs stay. */
export function printableLines(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(/[^\n\t]+/g, printable);
}

/** Indented JSON with the same value, in which those characters are escapes. `JSON.stringify` leaves some raw. */
export function printableJson(value: object): string {
  return JSON.stringify(value, null, 2).replace(/[^\n]+/g, (line) => line.replace(UNPRINTABLE, unicodeEscape));
}

/** Such as `1 file` or `2,000 files`. */
export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Such as `14:05:09`, in this machine's time zone. */
export function clock(time: number | string): string {
  return new Date(time).toTimeString().slice(0, 8);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
