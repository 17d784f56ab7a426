/** The known name that `name` is most likely a slip for, if any is close. */
export function nearest(name: string, known: Iterable<string>): string | undefined {
  const typed = name.toLowerCase().slice(0, 100);
  let best: string | undefined;
  let least = Math.max(2, typed.length / 3) + 1;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const abbreviates = typed.length > 2 && (lower.includes(typed) || typed.includes(lower));
    const distance = Math.min(editDistance(typed, lower), abbreviates ? 2.5 : Number.POSITIVE_INFINITY);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/** A sentence that suggests the nearest name, or else lists them all. */
export function suggest(name: string, known: readonly string[]): string {
  const best = nearest(name, known);
  return best ? `Did you mean "${best}"?` : `Choose from: ${known.join(", ") || "(none)"}.`;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = (row[j] ?? 0) + (a[i] === b[j] ? 0 : 1);
      next.push(Math.min(replace, (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
