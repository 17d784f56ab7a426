import { isDeepStrictEqual } from "node:util";
import { asArray, asNumber, asObject, isArray, isObject, type Json, type JsonObject } from "../../chat/index.ts";
import { referent } from "../shared/schema.ts";

/** References can loop or multiply. Past these bounds, a value gets the benefit of the doubt. */
const MAX_STEPS = 20_000;
const MAX_DEPTH = 64;

type Fits = (value: Json | undefined, schema: Json | undefined) => boolean;

/**
 * Checks a value's shape against a JSON Schema, whose `$ref`s point into `root`. Unknown keywords pass.
 *
 * A full validator would compile each client's schemas and run their `pattern`s, which can stall the whole process.
 */
export function fitsSchema(value: Json, schema: Json | undefined, root: JsonObject): boolean {
  let steps = 0;
  const atDepth =
    (depth: number): Fits =>
    (item, rule) => {
      if (!isObject(rule)) return rule !== false;
      if (++steps > MAX_STEPS || depth > MAX_DEPTH) return true;
      const fits = atDepth(depth + 1);
      return fitsItself(item, rule) && fitsInside(item, rule, fits) && fitsCombined(item, rule, root, fits);
    };
  return atDepth(0)(value, schema);
}

function fitsItself(value: Json | undefined, schema: JsonObject): boolean {
  if (value === null && schema.nullable === true) return true;
  const types = typeof schema.type === "string" ? [schema.type] : asArray(schema.type);
  if (types.length > 0 && !types.some((type) => isOfType(value, type))) return false;
  const allowed = schema.const === undefined ? schema.enum : [schema.const];
  if (isArray(allowed) && !allowed.some((option) => isDeepStrictEqual(option, value))) return false;
  if (typeof value === "number") return within(value, schema.minimum, schema.maximum);
  if (typeof value === "string") return within(value.length, schema.minLength, schema.maxLength);
  return !isArray(value) || within(value.length, schema.minItems, schema.maxItems);
}

function isOfType(value: Json | undefined, type: Json): boolean {
  if (type === "integer") return Number.isInteger(value);
  return type === (value === null ? "null" : isArray(value) ? "array" : typeof value);
}

function within(size: number, least: Json | undefined, most: Json | undefined): boolean {
  return size >= (asNumber(least) ?? size) && size <= (asNumber(most) ?? size);
}

function fitsInside(value: Json | undefined, schema: JsonObject, fits: Fits): boolean {
  if (isArray(value)) return schema.prefixItems !== undefined || value.every((item) => fits(item, schema.items));
  if (!isObject(value)) return true;
  const properties = asObject(schema.properties);
  const others = schema.patternProperties ? true : schema.additionalProperties;
  return (
    asArray(schema.required).every((name) => typeof name !== "string" || Object.hasOwn(value, name)) &&
    Object.entries(value).every(([name, item]) =>
      fits(item, Object.hasOwn(properties, name) ? properties[name] : others),
    )
  );
}

function fitsCombined(value: Json | undefined, schema: JsonObject, root: JsonObject, fits: Fits): boolean {
  const fitsOne = (options: Json | undefined): boolean => !isArray(options) || options.some((one) => fits(value, one));
  return (
    fitsOne(schema.anyOf) &&
    fitsOne(schema.oneOf) &&
    asArray(schema.allOf).every((each) => fits(value, each)) &&
    fits(value, referent(schema.$ref, root))
  );
}
