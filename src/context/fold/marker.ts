const MARKER = /^\[deltaproxy: \d+ lines unchanged/;

/** The line that stands for `lines` hidden ones. `origin` tells the model where to look. */
export function marker(lines: number, origin?: string): string {
  return `[deltaproxy: ${lines} lines unchanged${origin ? ` from ${origin}` : ""}]`;
}

export function looksLikeMarker(line: string): boolean {
  return MARKER.test(line);
}
