import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

export const filesIn = (folder: string, pattern = /./) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name}`);

/** A systemd or Quadlet unit's settings. A key may repeat. */
export function readUnit(path: string) {
  let section = "";
  const settings = read(path)
    .split("\n")
    .flatMap((line) => {
      section = /^\[(\w+)\]$/.exec(line)?.[1] ?? section;
      const [, key, value] = /^([^#=]+)=(.*)$/.exec(line) ?? [];
      return key ? [{ section, key, value }] : [];
    });
  return { settings, all: (name: string) => settings.filter(({ key }) => key === name).map(({ value }) => value) };
}
