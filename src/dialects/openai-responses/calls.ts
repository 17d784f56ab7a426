import { asObject, asString, isObject, type JsonObject } from "../../chat/index.ts";
import { parseBounded } from "../shared/bounded-json.ts";
import { argumentsText } from "../shared/calls.ts";
import { flatName, TOOL_SEARCH } from "./tools.ts";

/** The three kinds of item that ask the client to run a tool, seen as function calls. */

export function isCall({ type, execution }: JsonObject): boolean {
  return (
    type === "function_call" || type === "custom_tool_call" || (type === "tool_search_call" && execution === "client")
  );
}

export function callName(item: JsonObject): string {
  return item.type === "tool_search_call" ? TOOL_SEARCH : flatName(asString(item.name) ?? "", item.namespace);
}

export function callArguments(item: JsonObject): string {
  if (item.type === "custom_tool_call") return JSON.stringify({ input: asString(item.input) ?? "" });
  return argumentsText(item.arguments);
}

/** The call item with these arguments, in the form that its type has for them. */
export function withArguments(item: JsonObject, json: string): JsonObject {
  if (item.type === "custom_tool_call") return { ...item, input: freeText(json) };
  return { ...item, arguments: item.type === "tool_search_call" ? asObject(parseBounded(json)) : json };
}

/** Models also pick their own name for the one argument, or write the text with no JSON around it. */
function freeText(json: string): string {
  const value = parseBounded(json);
  if (!isObject(value)) return asString(value) ?? json;
  const values = Object.values(value);
  return asString(value.input) ?? (values.length > 1 ? undefined : asString(values[0] ?? "")) ?? json;
}
