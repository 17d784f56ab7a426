/**
 * Remembers a pure function's result for as long as its first argument lives.
 *
 * An agent resends its history on every turn, and the body reader hands back the very same objects for the part that
 * did not change. Work that is wrapped here is therefore done once per message, not once per turn. The reader's own
 * limit bounds all of it, since a result goes when its message does.
 *
 * One result is kept per value, for the latest `variant` (compared with `===`).
 */
export function reuse<Value extends object, Result, Variant = void>(
  compute: (value: Value, variant: Variant) => Result,
): (value: Value, variant: Variant) => Result {
  const results = new WeakMap<Value, { variant: Variant; result: Result }>();
  return (value, variant) => {
    const known = results.get(value);
    if (known && known.variant === variant) return known.result;
    const result = compute(value, variant);
    results.set(value, { variant, result });
    return result;
  };
}

/** Whether two lists hold the very same objects, so that what was made from one stands for the other. */
export function sameItems(one: readonly unknown[], other: readonly unknown[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}
