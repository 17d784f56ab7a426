import { type ContentPart, isArray, type Json, type JsonObject, type MediaPart, textPart } from "../../chat/index.ts";
import { fileSourceOf, sourceOf, urlOf } from "../shared/data-url.ts";
import { invalid, optional, required } from "../shared/fields.ts";
import { readList } from "../shared/lists.ts";

/** What a message or a tool's output holds. */

export function decodeContent(content: Json | undefined, name: string): ContentPart[] {
  if (content === "") return [];
  if (typeof content === "string") return [textPart(content)];
  if (!isArray(content)) throw invalid(name, "must be a string or an array of parts");
  return readList(content, name, decodePart);
}

function decodePart(wire: JsonObject): ContentPart {
  const type = required("string", wire.type, ".type");
  if (type === "input_text" || type === "output_text" || type === "text") {
    return { type: "text", text: required("string", wire.text, ".text"), wire };
  }
  if (type === "refusal") return { type: "text", text: required("string", wire.refusal, ".refusal"), wire };
  return decodeMedia(wire) ?? { type: "opaque", label: type, essential: true, wire };
}

/** Nothing for an uploaded file, whose id only its own service knows. */
function decodeMedia(wire: JsonObject): MediaPart | undefined {
  const field = (name: string): string | undefined => optional("string", wire[name], `.${name}`);
  if (wire.type === "input_image") {
    const url = field("image_url");
    return url ? { type: "image", source: sourceOf(url), wire } : undefined;
  }
  if (wire.type !== "input_file") return undefined;
  const [data, url] = [field("file_data"), field("file_url")];
  const source = data ? fileSourceOf(data) : url && { url };
  return source ? { type: "document", source, name: field("filename"), wire } : undefined;
}

/** `own` says that the client's JSON may be passed on. */
export function encodePart(part: ContentPart, textType: string, own: boolean): JsonObject {
  const wire = own ? part.wire : undefined;
  if (part.type === "opaque") return part.wire;
  if (part.type === "text") {
    return { type: textType, ...wire, [wire?.type === "refusal" ? "refusal" : "text"]: part.text };
  }
  if (wire) return wire;
  const { source, name = "document.pdf" } = part;
  const url = urlOf(source);
  if (part.type === "image") return { type: "input_image", image_url: url, detail: "auto" };
  return { type: "input_file", ...("url" in source ? { file_url: url } : { filename: name, file_data: url }) };
}
