import { asObject, isArray, type Json, type JsonObject } from "../../chat/index.ts";

/** The schema of a tool that declares none. */
export const NO_PARAMETERS: JsonObject = { type: "object", properties: {} };

/** What a `$ref` points to, if that is inside `root`. */
export function referent(reference: Json | undefined, root: JsonObject): Json | undefined {
  if (typeof reference !== "string" || !reference.startsWith("#")) return undefined;
  const names = reference.split("/").map((name) => name.replaceAll("~1", "/").replaceAll("~0", "~"));
  const step = (node: Json | undefined, name: string) => (isArray(node) ? node[Number(name)] : asObject(node)[name]);
  return names.slice(1).reduce(step, root);
}
