/** How the watcher and the proxy name a text and a set of files, so that they can tell when they agree. */

import { createHash } from "node:crypto";

/** Without a byte-order mark, and with lines that end in LF. */
export function normaliseText(text: string): string {
  return text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}

/** The first 128 bits of the SHA-256 of the text in UTF-8, in hex. */
export function hashText(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}

/** The version of a project without files. */
export const EMPTY_VERSION = "0".repeat(32);

/**
 * The version with this file put in, or taken out again. It is an XOR over the files, so it does not depend on the
 * order of pushes, and one save costs the same in a project of any size.
 */
export function toggleFile(version: string, path: string, hash: string): string {
  return (BigInt(`0x${version}`) ^ BigInt(`0x${hashText(`${hash} ${path}`)}`)).toString(16).padStart(32, "0");
}
