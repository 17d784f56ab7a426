import { isArray, isObject, type Json, type JsonObject, ProxyError } from "../../chat/index.ts";

/** Strict readers for what a client sends. `name` is the field's path, for the error. `null` counts as absent. */

export function invalid(name: string, problem: string): ProxyError {
  return new ProxyError("invalid_request", `${name} ${problem}.`, { param: name });
}

interface Kinds {
  string: string;
  number: number;
  count: number;
  boolean: boolean;
  array: readonly Json[];
  object: JsonObject;
}

const CHECKS: Readonly<Record<keyof Kinds, readonly [string, (value: Json) => boolean]>> = {
  string: ["a string", (value) => typeof value === "string"],
  number: ["a number", (value) => Number.isFinite(value)],
  count: ["a whole number above 0", (value) => Number.isSafeInteger(value) && (value as number) > 0],
  boolean: ["true or false", (value) => typeof value === "boolean"],
  array: ["an array", isArray],
  object: ["an object", isObject],
};

export function optional<Kind extends keyof Kinds>(
  kind: Kind,
  value: Json | undefined,
  name: string,
): Kinds[Kind] | undefined {
  if (value === undefined || value === null) return undefined;
  const [description, check] = CHECKS[kind];
  if (!check(value)) throw invalid(name, `must be ${description}`);
  return value as Kinds[Kind];
}

export function required<Kind extends keyof Kinds>(kind: Kind, value: Json | undefined, name: string): Kinds[Kind] {
  const read = optional(kind, value, name);
  if (read === undefined) throw invalid(name, `is missing; it must be ${CHECKS[kind][0]}`);
  return read;
}
