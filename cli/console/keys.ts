/** What some keys do. The same data answers a key press, and prints the footer and the help. */
export interface Binding {
  /** A character, or a name such as `up`, `enter`, `S-tab` or `C-s`. */
  readonly keys: readonly string[];
  /** The keys, as people know them. */
  readonly label: string;
  /** For the help. */
  readonly does: string;
  /** A word or two for the footer. Without it, only the help lists the keys. */
  readonly hint?: string | false;
  /** It does not apply just now. */
  readonly off?: boolean;
  run(key: string): void;
}

/** The first binding that applies to a key wins it. */
export function bindingFor(bindings: readonly Binding[], key: string): Binding | undefined {
  return bindings.find(({ keys, off }) => !off && keys.includes(key));
}

/** For the footer: those that a press of their first key would reach. */
export function hinted(bindings: readonly Binding[]): Binding[] {
  return bindings.filter((binding) => binding.hint && bindingFor(bindings, binding.keys[0] ?? "") === binding);
}

/** The keys that move through a list or a text, by so many rows. */
export function movement(hint: string, pageRows: number, move: (rows: number) => void, off = false): Binding[] {
  const pair = (label: string, does: string, back: string[], forth: string[], rows: number): Binding => ({
    keys: [...back, ...forth],
    label,
    does,
    off,
    run: (key) => move(back.includes(key) ? -rows : rows),
  });
  return [
    { ...pair("↑↓", `${hint}; also k and j`, ["up", "k"], ["down", "j"], 1), hint },
    pair("PgUp PgDn", "a page up or down", ["pageup"], ["pagedown"], pageRows),
    pair("Home End", "to either end; also g and G", ["home", "g"], ["end", "G"], Number.POSITIVE_INFINITY),
  ];
}
