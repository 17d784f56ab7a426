import { createHash } from "node:crypto";

/** Letters and digits that stand for the text, the same in every process. */
export function digest(text: string, length: number): string {
  return createHash("sha256").update(text).digest("hex").slice(0, length);
}
