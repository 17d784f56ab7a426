import {
  asArray,
  asObject,
  asString,
  type ChatRequest,
  isObject,
  type Json,
  type JsonObject,
  without,
} from "../../chat/index.ts";
import { callName, withArguments } from "./calls.ts";
import { declaredTools } from "./tools.ts";
import { ID_PREFIXES } from "./write-items.ts";

/** An upstream that was offered a custom or namespaced tool as a function calls it as one, which the client cannot run. */

/** The item as the client's declaration has it; the very same object when it needs no change. */
export function unwrapped(item: JsonObject, request: ChatRequest): JsonObject {
  const callee = item.type === "function_call" && declaredTools(request.wire).get(callName(item))?.callee;
  if (!callee || (callee.type === item.type && callee.name === item.name)) return item;
  // OpenAI refuses an item whose id has the prefix of another type.
  const id = asString(item.id)?.replace(/^fc(?=_)/, ID_PREFIXES[asString(callee.type) ?? ""] ?? "fc");
  return withArguments({ ...without(item, ["name", "arguments"]), ...callee, id }, asString(item.arguments) ?? "");
}

export function unwrappedOutput(response: JsonObject, request: ChatRequest): JsonObject[] {
  return asArray(response.output).map((item) => unwrapped(asObject(item), request));
}

/** Gives the events that stand for each of one stream's. */
export function eventUnwrapper(request: ChatRequest): (event: JsonObject) => JsonObject[] {
  /** The open calls that are no function calls to the client, so that their JSON must not stream. */
  const held = new Set<Json | undefined>();
  return (event) => {
    const { type, item: sent, output_index } = event;
    if (asString(type)?.startsWith("response.function_call_arguments.")) {
      return held.has(output_index ?? event.item_id) ? [] : [event];
    }
    if (!isObject(sent)) return [event];
    const item = unwrapped(sent, request);
    if (item === sent) return [event];
    const done = type === "response.output_item.done";
    if (done) held.delete(output_index ?? sent.id);
    else if (item.type !== "function_call") held.add(output_index ?? sent.id);
    if (!done || item.type !== "custom_tool_call") return [{ ...event, item }];
    const place = { item_id: item.id, output_index };
    return [
      { type: "response.custom_tool_call_input.delta", ...place, delta: item.input },
      { type: "response.custom_tool_call_input.done", ...place, input: item.input },
      { ...event, item },
    ];
  };
}
