import type { MediaPart } from "../../chat/index.ts";

type Source = MediaPart["source"];

/** What a data URL holds. Any other URL is left for the endpoint to fetch. */
export function sourceOf(url: string): Source {
  const [head, mediaType] = /^data:([^;,]{1,200})[^,]{0,200};base64,/.exec(url) ?? [];
  return head && mediaType ? { mediaType, base64: url.slice(head.length) } : { url };
}

/** OpenAI's `file_data`, which is a URL or a PDF in bare base64. */
export function fileSourceOf(data: string): Source {
  return /^(data|https?):/.test(data) ? sourceOf(data) : { mediaType: "application/pdf", base64: data };
}

export function urlOf(source: Source): string {
  return "url" in source ? source.url : `data:${source.mediaType};base64,${source.base64}`;
}
