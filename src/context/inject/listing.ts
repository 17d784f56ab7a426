import { estimateText } from "../../chat/index.ts";
import { writePath } from "./markup.ts";

export interface Listed {
  readonly path: string;
  readonly remark?: string;
}

const FOLDERS_COUNTED = 12;
const FOLDER_DEPTH = 2;
const MAX_FOLDER_LENGTH = 40;
/** What the line that counts the rest can take. */
export const COUNTS_TOKENS = 200;

/** One line for each file while the tokens last, first come first served. The rest are counted by folder. */
export function writeListing(files: readonly Listed[], tokens: number): string {
  const lines: string[] = [];
  let left = tokens - COUNTS_TOKENS;
  for (const { path, remark } of files) {
    const line = remark ? `${writePath(path)} (${remark})` : writePath(path);
    left -= estimateText(`${line}\n`);
    if (left < 0) break;
    lines.push(line);
  }
  const rest = files.slice(lines.length);
  return [...lines.sort(), ...(rest.length > 0 ? [countByFolder(rest)] : [])].join("\n");
}

function countByFolder(files: readonly Listed[]): string {
  const counts = new Map<string, number>();
  for (const { path } of files) {
    const folder = path.split("/").slice(0, -1).slice(0, FOLDER_DEPTH).join("/").slice(0, MAX_FOLDER_LENGTH) || ".";
    counts.set(folder, (counts.get(folder) ?? 0) + 1);
  }
  const largest = [...counts].sort(([, a], [, b]) => b - a).slice(0, FOLDERS_COUNTED);
  const folders = largest.map(([folder, count]) => `${writePath(`${folder}/`)} (${count})`).join(", ");
  return `and ${files.length} more, in ${folders}${counts.size > largest.length ? " and other folders" : ""}`;
}
