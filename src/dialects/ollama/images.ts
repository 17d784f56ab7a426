import type { Json, MediaPart } from "../../chat/index.ts";
import { invalid, optional } from "../shared/fields.ts";

/** Ollama takes bare base64, while other dialects want the type. This is how each kind of file begins in base64. */
const OPENINGS = [
  ["/9j/", "image/jpeg"],
  ["R0lGOD", "image/gif"],
  ["UklGR", "image/webp"],
] as const;

export function decodeImages(value: Json | undefined, name: string): MediaPart[] {
  return (optional("array", value, name) ?? []).map((base64, index) => {
    if (typeof base64 !== "string" || !/^[\w+/]{2}/.test(base64) || /^(data|https?):/.test(base64)) {
      throw invalid(`${name}[${index}]`, "must be an image in base64, not a URL");
    }
    const mediaType = OPENINGS.find(([opening]) => base64.startsWith(opening))?.[1] ?? "image/png";
    return { type: "image", source: { mediaType, base64 } };
  });
}
