/** `cat -n` and Claude Code (tab, arrow), OpenCode (colon) and Cline (bar). */
const NUMBER_PREFIX = /^(\s*\d{1,9})(\t|→|: | \| )/;

export interface NumberedLine {
  /** The line without its number. A carriage return belongs to it, like any other whitespace. */
  readonly body: string;
  /** Its prefix follows from the line above: the next number in the same layout, or none on both. */
  readonly follows: boolean;
}

/** Takes the line numbers off, and notes where they could be counted back on. */
export function stripNumbers(lines: readonly string[]): NumberedLine[] {
  let expected = "";
  return lines.map((line) => {
    const [prefix = "", digits, separator] = NUMBER_PREFIX.exec(line) ?? [];
    const follows = prefix === expected;
    expected = digits ? `${String(Number(digits) + 1).padStart(digits.length)}${separator}` : "";
    return { body: line.slice(prefix.length), follows };
  });
}
