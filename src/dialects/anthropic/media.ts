import { type ChatRequest, type JsonObject, type MediaPart, type Message, type Part, reuse } from "../../chat/index.ts";
import { optional, required } from "../fields.ts";

const TAKEN_TYPES = { image: /^image\/(jpe?g|png|gif|webp)$/, document: /^(application\/(pdf|json)$|text\/)/ };

/** `undefined` for a source that only Anthropic can open, such as an uploaded file's id. */
export function decodeMedia(type: MediaPart["type"], wire: JsonObject, path: string): MediaPart | undefined {
  const source = required("object", wire.source, `${path}.source`);
  const field = (name: string): string => required("string", source[name], `${path}.source.${name}`);
  const part = { type, name: optional("string", wire.title, `${path}.title`), wire };
  switch (field("type")) {
    case "base64":
      return { ...part, source: { mediaType: field("media_type"), base64: field("data") } };
    case "url":
      return { ...part, source: { url: field("url") } };
    default:
      return undefined;
  }
}

export function encodeMedia(part: MediaPart): JsonObject {
  return { type: part.type, source: encodeSource(part), title: part.type === "document" ? part.name : undefined };
}

function encodeSource({ type, source }: MediaPart): JsonObject {
  if ("url" in source) return { type: "url", url: source.url };
  if (type === "document" && source.mediaType !== "application/pdf") {
    return { type: "text", media_type: "text/plain", data: Buffer.from(source.base64, "base64").toString() };
  }
  return { type: "base64", media_type: source.mediaType.replace("/jpg", "/jpeg"), data: source.base64 };
}

const refusedType = reuse((message: Message): string | undefined => {
  for (const part of message.parts.flatMap((part): readonly Part[] =>
    part.type === "tool_result" ? part.content : [part],
  )) {
    if (part.type === "opaque" && part.essential) return part.label;
    if ((part.type !== "image" && part.type !== "document") || "url" in part.source) continue;
    if (!TAKEN_TYPES[part.type].test(part.source.mediaType)) return part.source.mediaType;
  }
  return undefined;
});

/** Names a kind of content, sent in another dialect, that the Messages API has no block for. */
export function refusedMedia(request: ChatRequest): string | undefined {
  if (request.dialect === "anthropic") return undefined;
  const type = request.messages.map((message) => refusedType(message)).find(Boolean);
  return type && `it cannot take ${type} content`;
}
