import { existsSync, readFileSync } from "node:fs";

/** The package's root is two folders up from this source file, and three from its build. */
const manifest = ["../../package.json", "../../../package.json"].map((path) => new URL(path, import.meta.url));

export const VERSION: string = JSON.parse(readFileSync(manifest.find(existsSync) ?? "", "utf8")).version;
