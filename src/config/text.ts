import { isUtf8 } from "node:buffer";

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** A file's text, however it was saved: UTF-8 or UTF-16, with or without a byte-order mark, else Latin-1. */
export function decodeText(bytes: Buffer): string {
  const utf16 = utf16Order(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return UTF8.decode(bytes);
  } catch {
    return bytes.toString("latin1");
  }
}

/** Whether `decodeText` need not guess. */
export function isUnicode(bytes: Buffer): boolean {
  return utf16Order(bytes) !== undefined || isUtf8(bytes);
}

/** Without a mark, UTF-16 shows in the zero half of its first ASCII characters. */
function utf16Order(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return undefined;
}
