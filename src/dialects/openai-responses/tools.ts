import {
  asObject,
  asString,
  type FunctionTool,
  type Json,
  type JsonObject,
  reuse,
  type Tool,
  type ToolChoice,
} from "../../chat/index.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { readList } from "../shared/lists.ts";
import { NO_PARAMETERS } from "../shared/schema.ts";

/** Most services take only plain functions, so every tool that the client runs itself is read as one. */

/** A tool, and how the client expects its calls. */
interface Declared {
  readonly tool: Tool;
  /** The fields that every call item for it has. Absent for a hosted tool. */
  readonly callee?: JsonObject;
}

export const TOOL_SEARCH = "tool_search";

const FREE_TEXT: JsonObject = {
  type: "object",
  properties: { input: { type: "string", description: "The tool's whole input, as raw text." } },
  required: ["input"],
  additionalProperties: false,
};

/** One name for a tool and its namespace. Tools that have none are in `functions`, which Codex may spell out. */
export function flatName(name: string, namespace: Json | undefined): string {
  if (typeof namespace !== "string" || namespace === "" || namespace === "functions") return name;
  return namespace.endsWith("__") ? namespace + name : `${namespace}__${name}`;
}

/** The request's tools by flat name: those of `tools`, then those that input items add. */
export const declaredTools = reuse((body: JsonObject): ReadonlyMap<string, Declared> => {
  const added = Array.isArray(body.input) ? readList(body.input, "input", (item) => toolsAddedBy(item)) : [];
  const declared = new Map<string, Declared>();
  for (const each of [...readTools(body.tools, "tools"), ...added.flat()]) {
    const { name } = each.tool;
    const earlier = declared.get(name)?.callee;
    if (earlier && each.callee && earlier.name !== each.callee.name) {
      throw invalid("tools", `has two tools that are both called ${name} once their namespaces are joined; rename one`);
    }
    declared.set(each.callee ? name : `hosted ${declared.size}`, each);
  }
  return declared;
});

export const toolsAddedBy = reuse((item: JsonObject): Declared[] =>
  item.type === "additional_tools" || item.type === "tool_search_output" ? readTools(item.tools, ".tools") : [],
);

function readTools(value: Json | undefined, name: string): Declared[] {
  return readList(value, name, (wire) => readEntry(wire)).flat();
}

const readEntry = reuse((wire: JsonObject): Declared[] => {
  if (wire.type !== "namespace") return [readTool(wire)];
  const namespace = required("string", wire.name, ".name");
  // The first tool speaks for its namespace, whose description may be long.
  const about = optional("string", wire.description, ".description");
  return readList(wire.tools, ".tools", (tool, index) => readTool(tool, namespace, index === 0 ? about : undefined));
});

function readTool(wire: JsonObject, namespace?: string, about?: string): Declared {
  const type = required("string", wire.type, ".type");
  const searches = type === TOOL_SEARCH && wire.execution === "client";
  if (type !== "function" && type !== "custom" && !searches) {
    return { tool: { type: "hosted", name: type.startsWith("web_search") ? "web_search" : type, wire } };
  }
  const name = searches ? TOOL_SEARCH : required("string", wire.name, ".name");
  if (!name) throw invalid(".name", "must not be empty");
  const notes = [about, optional("string", wire.description, ".description"), freeTextNote(wire)];
  const tool: FunctionTool = {
    type: "function",
    name: flatName(name, namespace),
    description: notes.filter(Boolean).join("\n\n") || undefined,
    schema: type === "custom" ? FREE_TEXT : (optional("object", wire.parameters, ".parameters") ?? NO_PARAMETERS),
    strict: optional("boolean", wire.strict, ".strict"),
    wire,
  };
  if (searches) return { tool, callee: { type: "tool_search_call", execution: "client" } };
  const callType = type === "custom" ? "custom_tool_call" : "function_call";
  return { tool, callee: { type: callType, name, namespace, ...plainTextMark(tool) } };
}

/** OpenAI encrypts what Codex's agents tell each other. Unless a call says that none of it is, Codex assumes so. */
function plainTextMark({ schema }: FunctionTool): JsonObject {
  const asksForCipher = Object.values(asObject(schema.properties)).some((each) => asObject(each).encrypted === true);
  return asksForCipher ? { encrypted_function_args: [] } : {};
}

/** Codex's own description tells the model not to wrap the text in JSON, which a function call must do. */
function freeTextNote({ type, format }: JsonObject): string | undefined {
  if (type !== "custom") return undefined;
  const { syntax, definition } = asObject(format);
  const note = 'Here this tool is called as a function: put its raw text in the string argument "input".';
  if (typeof definition !== "string") return note;
  return `${note} The text must match this ${asString(syntax) ?? "formal"} grammar:\n${definition}`;
}

export function decodeToolChoice(value: Json | undefined): ToolChoice | undefined {
  if (value === undefined || value === null) return undefined;
  if (value === "auto" || value === "none" || value === "required") return value;
  if (typeof value === "string") throw invalid("tool_choice", "must be auto, none, required or an object");
  const choice = required("object", value, "tool_choice");
  const type = required("string", choice.type, "tool_choice.type");
  if (type === "allowed_tools") return choice.mode === "required" ? "required" : "auto";
  if (type !== "function" && type !== "custom") return { name: type };
  return { name: flatName(required("string", choice.name, "tool_choice.name"), choice.namespace) };
}
