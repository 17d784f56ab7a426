import type { Json, JsonObject, OutputFormat } from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";

/** Chat keeps a schema's fields `inside` another object, and Responses beside the type. `path` is for an error. */
export function decodeFormat(value: Json | undefined, path: string, inside?: string): OutputFormat | undefined {
  const format = optional("object", value, path);
  if (!format || format.type === "text") return undefined;
  if (format.type === "json_object") return { type: "json" };
  if (format.type !== "json_schema") throw invalid(`${path}.type`, "must be text, json_object or json_schema");
  const at = inside ? `${path}.${inside}` : path;
  const fields = inside ? required("object", format[inside], at) : format;
  const schema = optional("object", fields.schema, `${at}.schema`);
  if (!schema) return { type: "json" };
  const name = optional("string", fields.name, `${at}.name`);
  return { type: "schema", schema, name, strict: optional("boolean", fields.strict, `${at}.strict`) };
}

export function encodeFormat(format: OutputFormat | undefined): JsonObject | undefined {
  if (format?.type !== "schema") return format && { type: "json_object" };
  const { name = "response", schema, strict } = format;
  return { type: "json_schema", json_schema: { name, schema, strict } };
}
