import { isObject, type Json, type JsonObject, type ReplyPart, type Tool } from "../../chat/index.ts";
import { parseBounded } from "../shared/bounded-json.ts";
import { fitsSchema } from "./json-schema.ts";

/** How many of a reply's calls name no offered tool, are not JSON, or break their tool's schema. */
export function invalidCalls(parts: readonly ReplyPart[], tools: readonly Tool[]): number {
  return parts.filter(
    (part) => part.type === "tool_call" && !isValidCall(part.name, parseBounded(part.arguments), tools),
  ).length;
}

export function isValidCall(name: string, input: Json | undefined, tools: readonly Tool[]): boolean {
  const schema = schemaOf(name, tools);
  return schema !== undefined && isObject(input) && fitsSchema(input, schema, schema);
}

/** Only its provider knows a hosted tool's schema, so any arguments pass. */
export function schemaOf(name: string, tools: readonly Tool[]): JsonObject | undefined {
  const tool = tools.find((offered) => offered.name === name);
  return tool && (tool.type === "function" ? tool.schema : {});
}
