/** Which paths the latest pushes touched, so that comparing two versions of a large project need not read every file. */

const MAX_PUSHES = 256;
const MAX_PATHS = 200;

/** By a version's map of files: the paths of each push that led to it, the oldest first. */
const journals = new WeakMap<object, readonly (readonly string[])[]>();

/** After a large push the journal starts again, and a comparison across it reads every file. */
export function notePush(before: object, after: object, paths: readonly string[]): void {
  const earlier = journals.get(before) ?? [];
  journals.set(after, paths.length > MAX_PATHS ? [[]] : [...earlier.slice(-MAX_PUSHES), paths]);
}

/** Every path that may differ between the two; `undefined` unless the later is known to come from the earlier. */
export function touchedBetween(earlier: object, later: object): ReadonlySet<string> | undefined {
  const [from, pushes = []] = [journals.get(earlier)?.at(-1), journals.get(later)];
  const at = from ? pushes.lastIndexOf(from) : -1;
  return at < 0 ? undefined : new Set(pushes.slice(at + 1).flat());
}
