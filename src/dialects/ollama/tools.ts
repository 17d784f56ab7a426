import {
  asObject,
  type ChatRequest,
  type FunctionTool,
  isArray,
  isObject,
  type Json,
  type JsonObject,
  reuse,
} from "../../chat/index.ts";
import { ownTool } from "../openai-chat/tools.ts";
import { referent } from "../shared/schema.ts";

/** References may be circular, or multiply at each level. */
const MAX_REFERENCES = 200;
const MAX_REFERENCE_DEPTH = 8;

/** Ollama has no `tool_choice`, so the nearest thing is to offer only what may be called. */
export function encodeTools(request: ChatRequest, dropped: Set<string>): JsonObject[] | undefined {
  const { toolChoice, parallelToolCalls } = request;
  if (toolChoice === "none" || request.tools.length === 0) return undefined;
  if (toolChoice && toolChoice !== "auto") dropped.add("tool_choice");
  if (parallelToolCalls === false) dropped.add("parallel_tool_calls");
  const own = request.dialect === "ollama";
  const tools: JsonObject[] = [];
  for (const tool of request.tools) {
    if (typeof toolChoice === "object" && tool.name !== toolChoice.name) continue;
    if (tool.type === "function") tools.push((own && ownTool(tool)) || newTool(tool));
    else if (own) tools.push(tool.wire);
    else dropped.add(tool.name);
  }
  return tools.length > 0 ? tools : undefined;
}

const newTool = reuse(
  ({ name, description, schema }: FunctionTool): JsonObject => ({
    type: "function",
    function: { name, description, parameters: plainSchema(schema) },
  }),
);

/** Ollama discards `$ref`, `oneOf` and `const`, which would leave the model a parameter without a type. */
function plainSchema(root: JsonObject): JsonObject {
  let references = 0;
  const plain = (value: Json | undefined, within: readonly string[]): JsonObject => {
    const { $ref, $defs: _, definitions: __, oneOf, const: only, ...schema } = asObject(value);
    const follow = typeof $ref === "string" && !within.includes($ref) && within.length < MAX_REFERENCE_DEPTH;
    if (follow && references++ < MAX_REFERENCES) {
      return plain({ ...asObject(referent($ref, root)), ...schema }, [...within, $ref]);
    }
    const { properties, items, anyOf = oneOf } = schema;
    const each = ([name, property]: [string, Json | undefined]): [string, Json] => [name, plain(property, within)];
    return {
      ...schema,
      ...(only !== undefined && { enum: [only] }),
      ...(isObject(properties) && { properties: Object.fromEntries(Object.entries(properties).map(each)) }),
      ...(isObject(items) && { items: plain(items, within) }),
      ...(isArray(anyOf) && { anyOf: anyOf.map((option) => plain(option, within)) }),
    };
  };
  return plain(root, []);
}
