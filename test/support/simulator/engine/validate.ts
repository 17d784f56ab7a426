import * as z from "zod";
import { isObject } from "./json.ts";
import type { Refusal } from "./service.ts";

/** The first thing wrong with a body, for a service to put into its own words. */
export interface Problem {
  /** `unknown` is a field, and `tag` a block type, that the service has never heard of. */
  readonly kind: "unknown" | "tag" | "missing" | "invalid";
  readonly path: readonly PropertyKey[];
  readonly detail: string;
}

/** Gives the body back with the schema's type, or throws the service's refusal. */
export function validate<Body>(
  schema: z.ZodType<Body>,
  body: unknown,
  refuse: (problem: Problem) => Refusal,
  lenient = false,
): Body {
  const problems = (schema.safeParse(body).error?.issues ?? []).flatMap((issue) => explain(issue, [], body));
  const problem = problems.find(({ kind }) => !lenient || (kind !== "unknown" && kind !== "tag"));
  if (problem) throw refuse(problem);
  return body as Body;
}

/** Fields that are accepted and not looked at. */
export function unchecked(names: string): Record<never, never> {
  return Object.fromEntries(names.split(" ").map((name) => [name, z.unknown().optional()]));
}

/** A path as JavaScript writes it: `messages[0].role`. */
export function bracketed(path: readonly PropertyKey[]): string {
  return path.map((key, at) => (typeof key === "number" ? `[${key}]` : `${at ? "." : ""}${String(key)}`)).join("");
}

function explain(issue: z.core.$ZodIssue, base: readonly PropertyKey[], body: unknown): Problem[] {
  const path = [...base, ...issue.path];
  const value = path.reduce((at, key) => (isObject(at) || Array.isArray(at) ? Reflect.get(at, key) : undefined), body);
  if (value === undefined) return [{ kind: "missing", path, detail: issue.message }];
  if (issue.code === "unrecognized_keys") {
    return issue.keys.map((key) => ({ kind: "unknown", path: [...path, key], detail: issue.message }));
  }
  if (issue.code === "invalid_union") {
    if (issue.errors.length === 0 && path.at(-1) === "type") return [{ kind: "tag", path, detail: String(value) }];
    // The branch that was meant is the one that got past the value's own type.
    const meant = issue.errors.find((branch) => branch.some((it) => it.path.length > 0 || it.code !== "invalid_type"));
    if (meant) return meant.flatMap((inner) => explain(inner, path, body));
  }
  return [{ kind: "invalid", path, detail: issue.message }];
}
