import { asArray, asObject, asString, type Json, type JsonObject } from "../../chat/index.ts";

/** What a block says, when it is text in all but name. Models of other dialects are shown this in its place. */
export function blockText(block: JsonObject): string | undefined {
  switch (block.type) {
    case "text":
      return asString(block.text);
    case "tool_reference":
      return `The tool ${asString(block.tool_name)} is available.`;
    case "compaction":
      return asString(block.content);
    case "search_result":
      return headed([block.title, block.source], plainContent(block.content));
    case "document": {
      const source = asObject(block.source);
      const text = source.type === "text" ? asString(source.data) : plainContent(source.content);
      return headed([block.title, block.context], text);
    }
    default:
      return undefined;
  }
}

function plainContent(content: Json | undefined): string | undefined {
  if (typeof content === "string") return content;
  const texts = asArray(content).map((block) => asString(asObject(block).text));
  return texts.length === 0 || texts.includes(undefined) ? undefined : texts.join("\n");
}

function headed(headings: readonly (Json | undefined)[], text: string | undefined): string | undefined {
  return text === undefined ? undefined : [...headings.filter(asString), text].join("\n");
}
