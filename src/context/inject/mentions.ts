import type { Project } from "../projects/index.ts";

const NAME_CHARACTER = /[\p{L}\p{N}_.-]/u;
const NAME_GOES_ON = /^\.?[\p{L}\p{N}_/-]/u;
const MAX_FOLDERS_LENGTH = 256;

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/**
 * Whether the text, written with forward slashes, names the file: by its path, from a folder inside the project, or
 * under any root, since an agent in a container sees the project elsewhere than the watcher does.
 */
export function mentions(text: string, path: string, project: Project): boolean {
  const name = baseName(path);
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + name.length)) {
    const end = at + name.length;
    if (NAME_CHARACTER.test(text[at - 1] ?? "") || NAME_GOES_ON.test(text.slice(end, end + 2))) continue;
    const written = text.slice(Math.max(0, end - path.length - MAX_FOLDERS_LENGTH), end);
    if (leadsTo(written, path, project)) return true;
  }
  return false;
}

function leadsTo(written: string, path: string, { root, files }: Project): boolean {
  if (written.endsWith(`${root.replaceAll("\\", "/")}/${path}`)) return true;
  const whole = written.endsWith(path);
  const rest = whole ? written.slice(0, -path.length) : written;
  const lead = rest.split(/[\s"'`=(<,;]/).at(-1) ?? "";
  if (!whole) {
    const partial = lead.replace(/^(?:@|\.{1,2}\/)+/, "");
    return !files.has(partial) && path.endsWith(`/${partial}`);
  }
  if (NAME_CHARACTER.test(lead.at(-1) ?? "")) return false;
  // `lib/index.ts` ends in `index.ts`, but is another file.
  const folders = lead.split("/").slice(0, -1);
  return !folders.some((_, from) => files.has(`${folders.slice(from).join("/")}/${path}`));
}
