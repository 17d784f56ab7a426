import type { ChatRequest, JsonObject, MediaPart } from "../../chat/index.ts";
import { optional, required } from "../shared/fields.ts";
import { obstacleFinder } from "../shared/obstacles.ts";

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

const foreignObstacle = obstacleFinder(({ type, source }) =>
  "url" in source || TAKEN_TYPES[type].test(source.mediaType)
    ? undefined
    : `it cannot take ${source.mediaType} content`,
);

/** Names a kind of content, sent in another dialect, that the Messages API has no block for. */
export function refuses(request: ChatRequest): string | undefined {
  return request.dialect === "anthropic" ? undefined : foreignObstacle(request);
}
