import { readFileSync } from "node:fs";

/** The package's root is two folders up, from this file and from every file of the build. */
export const VERSION: string = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
