/** JSON values, and loose readers for what other systems send us. */

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;

/** A field may be `undefined`, which serialising leaves out. */
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

const NO_FIELDS: JsonObject = Object.freeze({});
const NO_ITEMS: readonly Json[] = Object.freeze([]);

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isArray(value: unknown): value is readonly Json[] {
  return Array.isArray(value);
}

/** The object, or an empty one, so that reads can be chained. */
export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : NO_FIELDS;
}

/** The array, or an empty one. */
export function asArray(value: unknown): readonly Json[] {
  return isArray(value) ? value : NO_ITEMS;
}

export function asString(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

export function asNumber(value: unknown): number | undefined {
  return typeof value === "number" && Number.isFinite(value) ? value : undefined;
}

/** The object without the named fields; the very same object when it has none of them. */
export function without(value: JsonObject, names: readonly string[]): JsonObject {
  if (names.every((name) => value[name] === undefined)) return value;
  return Object.fromEntries(Object.entries(value).filter(([name]) => !names.includes(name)));
}

/** The parsed value, or `undefined` when the text is not JSON. */
export function tryParse(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}
