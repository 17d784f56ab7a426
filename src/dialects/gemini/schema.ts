import { asArray, asObject, asString, isArray, isObject, type Json, type JsonObject } from "../../chat/index.ts";
import { referent } from "../shared/schema.ts";

/** Gemini takes a subset of OpenAPI's schemas, and refuses the whole request for one keyword outside it. */

/** References are written out, and can loop or multiply. Past this many characters, one keeps only its type. */
const MAX_WRITTEN_OUT = 200_000;
const MAX_DEPTH = 32;

const TYPES = new Set<Json>(["string", "number", "integer", "boolean", "array", "object"]);
const FORMATS = new Set<Json | undefined>(["date-time", "float", "double", "int32", "int64"]);
const NUMBERS = ["minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"];
/** What has no field, but helps the model, goes into the description. */
const TOLD = [
  "enum",
  "const",
  "format",
  "default",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "multipleOf",
  "uniqueItems",
];

interface Walk {
  readonly root: JsonObject;
  readonly budget: { characters: number };
  /** The references that are being written out around this place. */
  readonly open: readonly string[];
  readonly depth: number;
}

export function geminiSchema(root: JsonObject): JsonObject {
  return clean(root, { root, budget: { characters: MAX_WRITTEN_OUT }, open: [], depth: 0 });
}

/** A function's parameters must be one object with at least one property, or absent. */
export function parametersSchema(root: JsonObject): JsonObject | undefined {
  const { anyOf, ...schema } = geminiSchema(root);
  const { properties } = merged([...asArray(anyOf).map(asObject), schema]);
  return properties ? { ...schema, type: "object", properties } : undefined;
}

function clean(value: Json | undefined, outer: Walk): JsonObject {
  const { schema, walk } = flattened(asObject(value), outer);
  const inner = (each: Json | undefined): JsonObject => clean(each, walk);
  const { choices, nullable } = alternatives(schema);
  const { description } = schema;
  if (choices.length > 1 && walk.depth < MAX_DEPTH && !schema.properties) {
    return { description: asString(description), nullable, anyOf: choices.map(inner) };
  }
  const { anyOf, oneOf, ...rest } = schema;
  if (choices.length === 1 && (anyOf || oneOf) && walk.depth < MAX_DEPTH) {
    return { ...inner(merged([...choices, rest])), nullable };
  }
  const type = typeOf(schema);
  const kept = { type, nullable, ...constraints(schema, type) };
  return { ...kept, description: described(schema, kept), ...children(schema, type, walk) };
}

/** The schema with its `$ref` and `allOf` written into it. */
function flattened(schema: JsonObject, outer: Walk): { schema: JsonObject; walk: Walk } {
  const { $ref, allOf, ...own } = schema;
  let walk = { ...outer, depth: outer.depth + 1 };
  const bases = asArray(allOf).map(asObject);
  if (typeof $ref === "string") {
    const target = asObject(referent($ref, walk.root));
    const stops = walk.open.includes($ref) || walk.budget.characters <= 0;
    if (!stops) walk.budget.characters -= JSON.stringify(target).length;
    bases.push(stops ? { type: typeOf(target) } : target);
    walk = { ...walk, open: [...walk.open, $ref] };
  }
  if (bases.length === 0 || walk.depth > MAX_DEPTH) return { schema: own, walk };
  const flat = bases.map((base) => flattened(base, walk));
  const open = [...new Set(flat.flatMap((each) => each.walk.open))];
  return { schema: merged([...flat.map((each) => each.schema), own]), walk: { ...walk, open } };
}

function merged(schemas: readonly JsonObject[]): JsonObject {
  const properties = schemas.flatMap((schema) => Object.entries(asObject(schema.properties)));
  return {
    ...Object.fromEntries(schemas.flatMap((schema) => Object.entries(schema))),
    properties: properties.length > 0 ? Object.fromEntries(properties) : undefined,
    required: schemas.flatMap((schema) => asArray(schema.required)),
  };
}

/** The shapes that a value may take besides `null`, which is a flag here. */
function alternatives(schema: JsonObject): { choices: JsonObject[]; nullable?: true } {
  const shared = typeof schema.type === "string" ? { type: schema.type } : {};
  const listed = asArray(schema.anyOf ?? schema.oneOf).map((choice) => ({ ...shared, ...asObject(choice) }));
  const types = [...new Set(asArray(schema.type))].filter((type) => TYPES.has(type) || type === "null");
  const all: JsonObject[] =
    listed.length > 0 ? listed : types.map((type) => ({ ...schema, description: undefined, type }));
  const choices = all.filter(({ type }) => type !== "null");
  return { choices, nullable: choices.length < all.length || schema.nullable === true || undefined };
}

/** Every schema needs a type, and a value of any type can at least be written as text. */
function typeOf(schema: JsonObject): Json {
  const example = schema.const ?? asArray(schema.enum)[0];
  const implied = schema.properties ? "object" : schema.items || schema.prefixItems ? "array" : typeof example;
  const stated = isArray(schema.type) ? schema.type : [asString(schema.type)?.toLowerCase() ?? implied];
  return stated.find((type) => TYPES.has(type)) ?? "string";
}

function constraints(schema: JsonObject, type: Json): JsonObject {
  const options = (schema.const === undefined ? asArray(schema.enum) : [schema.const]).filter((each) => each !== null);
  const words = type === "string" && options.length > 0 && options.every((each) => each && typeof each === "string");
  return {
    ...Object.fromEntries(NUMBERS.map((name) => [name, typeof schema[name] === "number" ? schema[name] : undefined])),
    enum: words ? options : undefined,
    format: FORMATS.has(schema.format) ? schema.format : undefined,
    pattern: asString(schema.pattern),
  };
}

function described(schema: JsonObject, kept: JsonObject): string | undefined {
  const lost = TOLD.filter((name) => schema[name] !== undefined && !kept[name === "const" ? "enum" : name]);
  const notes = lost.map((name) => `(${name}: ${JSON.stringify(schema[name])})`);
  return [asString(schema.description), ...notes].filter(Boolean).join(" ") || undefined;
}

/** Keys under `properties` are names, never keywords. */
function children(schema: JsonObject, type: Json, walk: Walk): JsonObject {
  const deep = walk.depth >= MAX_DEPTH;
  if (type === "array") {
    const items = isObject(schema.items) ? schema.items : asArray(schema.items ?? schema.prefixItems)[0];
    return { items: clean(deep ? {} : items, walk) };
  }
  const shapes = asArray(schema.anyOf ?? schema.oneOf).map(asObject);
  const named = asObject(merged([...shapes, schema]).properties);
  if (type !== "object" || deep || Object.keys(named).length === 0) return {};
  const required = asArray(schema.required).filter((name) => typeof name === "string" && Object.hasOwn(named, name));
  return {
    properties: Object.fromEntries(Object.entries(named).map(([name, each]) => [name, clean(each, walk)])),
    required: required.length > 0 ? [...new Set(required)] : undefined,
  };
}
