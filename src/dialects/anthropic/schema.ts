import { asArray, asObject, isArray, isObject, type Json, type JsonObject } from "../../chat/index.ts";

/** Anthropic wants a tool's schema to be an object, with no choice of shapes at the top. */
export function inputSchema(schema: JsonObject): JsonObject {
  const { anyOf, oneOf, allOf, ...rest } = schema;
  const shapes = [anyOf, oneOf, allOf].flatMap(asArray);
  if (shapes.length === 0) return schema.type === "object" ? schema : { ...schema, type: "object" };
  const properties = [...shapes, rest].flatMap((shape) => Object.entries(asObject(asObject(shape).properties)));
  return { ...rest, type: "object", properties: Object.fromEntries(properties) };
}

const LIMIT = /^((exclusiveM|m)(in|ax)imum|multipleOf|(min|max)(Length|Items|Properties)|uniqueItems)$/;
const NAMED_SCHEMAS = ["properties", "$defs", "definitions"];
const SCHEMAS = ["items", "anyOf", "allOf"];

/** Structured output needs every object closed, and refuses limits on sizes: those go into the description. */
export function outputSchema(schema: Json | undefined): Json | undefined {
  if (isArray(schema)) return schema.map((item) => outputSchema(item) ?? null);
  if (!isObject(schema)) return schema;
  const entries = Object.entries(schema);
  const limits = entries.filter(([keyword]) => LIMIT.test(keyword));
  const kept = entries.filter(([keyword]) => !LIMIT.test(keyword)).map(([keyword, value]) => walk(keyword, value));
  const notes = [schema.description, JSON.stringify(Object.fromEntries(limits))].filter(
    (note) => typeof note === "string",
  );
  return {
    ...Object.fromEntries(kept),
    ...(limits.length > 0 && { description: notes.join(" ") }),
    ...((schema.type === "object" || isObject(schema.properties)) && { additionalProperties: false }),
  };
}

function walk(keyword: string, value: Json | undefined): [string, Json | undefined] {
  if (keyword === "oneOf") return ["anyOf", outputSchema(value)];
  if (SCHEMAS.includes(keyword)) return [keyword, outputSchema(value)];
  if (!NAMED_SCHEMAS.includes(keyword)) return [keyword, value];
  const named = Object.entries(asObject(value)).map(([name, schema]) => [name, outputSchema(schema)]);
  return [keyword, Object.fromEntries(named)];
}
