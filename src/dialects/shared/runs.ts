import { sameItems } from "../../chat/index.ts";

/** Like `reuse`, for a run of messages. The result is kept with the last of them, for as long as all are the same. */
export function reuseRun<Item extends object, Result>(
  compute: (run: readonly Item[], last: Item) => Result,
): (run: readonly Item[], last: Item) => Result {
  const results = new WeakMap<Item, { readonly run: readonly Item[]; readonly result: Result }>();
  return (run, last) => {
    const known = results.get(last);
    if (known && sameItems(known.run, run)) return known.result;
    const result = compute(run, last);
    results.set(last, { run, result });
    return result;
  };
}

/** Makes one message of each run of neighbours that belong `together`. One that stands alone stays as it is. */
export function runJoiner<Item extends object>(
  together: (item: Item, next: Item) => boolean,
  join: (run: readonly Item[], last: Item) => Item,
): (items: readonly Item[]) => Item[] {
  const joinOnce = reuseRun(join);
  return (items) => {
    const joined: Item[] = [];
    let start = 0;
    items.forEach((item, index) => {
      const next = items[index + 1];
      if (next && together(item, next)) return;
      joined.push(start === index ? item : joinOnce(items.slice(start, index + 1), item));
      start = index + 1;
    });
    return joined;
  };
}
