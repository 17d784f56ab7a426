import * as z from "zod";
import { asObject, type JsonObject } from "../chat/index.ts";
import type { Problem } from "./error.ts";
import { suggest } from "./nearest.ts";
import { configSchema } from "./schema.ts";

/** The configuration's JSON Schema, for editors. */
export function configJsonSchema(): JsonObject {
  return z.toJSONSchema(configSchema, { io: "input" }) as JsonObject;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "a section of keys",
  record: "a section of keys",
};

/** Words the validator's findings for a person. Values are never quoted, since one may be a key. */
export function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  if (issue.code !== "unrecognized_keys") return [{ path: issue.path, message: wording(issue) }];
  const known = keysAt(issue.path);
  return issue.keys.map((key) => ({ path: [...issue.path, key], message: `is not a setting. ${suggest(key, known)}` }));
}

function wording(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case "invalid_type":
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}`;
    case "too_small":
      if (issue.origin === "string") return "must not be empty";
      return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}`;
    case "too_big":
      return `must be at most ${issue.maximum}`;
    case "invalid_key":
      return issue.issues[0]?.message ?? issue.message;
    default:
      return issue.message;
  }
}

function keysAt(path: readonly PropertyKey[]): string[] {
  let schema = configJsonSchema();
  for (const key of path) {
    schema = asObject(asObject(schema.properties)[String(key)] ?? schema.items ?? schema.additionalProperties);
  }
  return Object.keys(asObject(schema.properties));
}
