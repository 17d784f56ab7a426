import { asNumber, type Json } from "../../chat/index.ts";

/** A count from an upstream, which must never turn into a negative or fractional charge. */
export function tokenCount(value: Json | undefined): number | undefined {
  const count = asNumber(value);
  return count === undefined ? undefined : Math.max(0, Math.round(count));
}
