import { existsSync, readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, relative, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { decodeText } from "../src/config/index.ts";
import { isProjectPath, normaliseText } from "../src/context/projects/index.ts";
import { NEVER_SENT, NOT_SOURCE } from "./built-in.ts";

const OWN_FILE = ".deltaproxyignore";
const GIT_FILE = ".gitignore";

/** One list of patterns. Of the layers that speak of a path, the first decides. */
interface Layer {
  readonly matcher: Ignore;
  /** From the folder that the patterns are written for, to the one being judged: empty, or ending in a slash. */
  readonly prefix: string;
}

/** In order of precedence: never sent, .deltaproxyignore, not source, .gitignore. The nearest file comes first. */
type Layers = readonly [never: Layer[], own: Layer[], builtIn: Layer[], git: Layer[]];

export function isRuleFile(path: string): boolean {
  return [OWN_FILE, GIT_FILE].includes(basename(path));
}

/** Which paths belong to a project. It reads each ignore file once, so make a new one to see later edits. */
export class Rules {
  readonly #root: string;
  /** `undefined` for a folder that is left out. */
  readonly #folders = new Map<string, Layers | undefined>();

  constructor(root: string) {
    this.#root = root;
    const outer = outerFolders(root);
    const own = outer.flatMap((folder) => readLayer(join(folder, OWN_FILE), prefixFrom(folder, root)));
    const git = outer.flatMap((folder) => readLayer(join(folder, GIT_FILE), prefixFrom(folder, root)));
    const top = outer.at(-1) ?? root;
    const excludes = [
      join(top, ".git/info/exclude"),
      join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "git/ignore"),
    ];
    git.push(...excludes.flatMap((file) => readLayer(file, prefixFrom(top, root))));
    this.#folders.set("", this.#enter("", [[builtIn(NEVER_SENT, true)], own, [builtIn(NOT_SOURCE, false)], git], ""));
  }

  /** `path` is from the root, with forward slashes. */
  includes(path: string, kind: "file" | "folder"): boolean {
    if (!isProjectPath(path)) return false;
    if (kind === "folder") return this.#layers(path) !== undefined;
    const [folder, name] = split(path);
    const layers = this.#layers(folder);
    return layers !== undefined && !isIgnored(layers, name);
  }

  #layers(folder: string): Layers | undefined {
    if (!this.#folders.has(folder)) {
      const [parent, name] = split(folder);
      const above = this.#layers(parent);
      const included = above && !isIgnored(above, `${name}/`);
      this.#folders.set(folder, included ? this.#enter(folder, above, `${name}/`) : undefined);
    }
    return this.#folders.get(folder);
  }

  #enter(folder: string, [never, own, notSource, git]: Layers, step: string): Layers {
    const inherited = (layers: Layer[]): Layer[] => layers.map((layer) => descend(layer, step));
    const local = (file: string): Layer[] => readLayer(join(this.#root, folder, file), "");
    return [
      inherited(never),
      [...local(OWN_FILE), ...inherited(own)],
      inherited(notSource),
      [...local(GIT_FILE), ...inherited(git)],
    ];
  }
}

function split(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf("/");
  return [path.slice(0, Math.max(slash, 0)), path.slice(slash + 1)];
}

function isIgnored(layers: Layers, name: string): boolean {
  for (const [rank, group] of layers.entries()) {
    for (const { matcher, prefix } of group) {
      const { ignored, unignored } = matcher.test(prefix + name);
      if (ignored) return true;
      // An exception within a built-in list does not overrule the user's files.
      if (unignored && rank > 0) return false;
    }
  }
  return false;
}

/** A matcher ignores all that is under a folder it ignores, so it is told when another layer let that folder in. */
function descend(layer: Layer, step: string): Layer {
  const prefix = layer.prefix + step;
  if (prefix === "" || !layer.matcher.ignores(prefix)) return { matcher: layer.matcher, prefix };
  const names = prefix.replace(/[\\*?[\]]/g, "\\$&").split("/");
  const exceptions = names.slice(1).map((_, depth) => `!/${names.slice(0, depth + 1).join("/")}/`);
  return { matcher: matcher().add(layer.matcher).add(exceptions), prefix };
}

/** Git ignores case where the file system usually does. */
function matcher(ignoreCase = process.platform !== "linux"): Ignore {
  return ignore({ ignoreCase, allowRelativePaths: true });
}

function builtIn(patterns: string, ignoreCase: boolean): Layer {
  return { matcher: matcher(ignoreCase).add(patterns.trim().split(/\s+/)), prefix: "" };
}

function readLayer(file: string, prefix: string): Layer[] {
  if (!existsSync(file)) return [];
  try {
    if (!statSync(file).isFile()) return [];
    return [{ matcher: matcher().add(normaliseText(decodeText(readFileSync(file)))), prefix }];
  } catch {
    // What a file that cannot be read keeps back is unknown, so nothing goes.
    return [{ matcher: matcher().add("*"), prefix }];
  }
}

/** The folders above the root, nearest first, up to the top of the repository that it lies in. */
function outerFolders(root: string): string[] {
  const folders: string[] = [];
  for (let folder = root; !existsSync(join(folder, ".git")); folder = dirname(folder)) {
    if (dirname(folder) === folder) return [];
    folders.push(dirname(folder));
  }
  return folders;
}

function prefixFrom(folder: string, root: string): string {
  return folder === root ? "" : `${relative(folder, root).replaceAll(sep, "/")}/`;
}
