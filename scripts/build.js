import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readJson } from "./dependencies.js";

const COMPILER = "node_modules/typescript/bin/tsc";
const STAMP = "dist/.sources";

/** Compiles into an empty dist/, so that nothing is left of a source file that is gone. */
export function build() {
  if (!existsSync(COMPILER)) {
    throw new Error("deltaproxy cannot be built without its development packages. Run: npm ci --include=dev");
  }
  const digest = digestOfSources();
  rmSync("dist", { recursive: true, force: true });
  execFileSync(process.execPath, [COMPILER], { stdio: ["ignore", 2, 2] });
  // npm marks the commands as executable only when it links them, and `npm link` outlives a build.
  for (const command of Object.values(readJson("package.json").bin)) chmodSync(command, 0o755);
  writeFileSync(STAMP, digest);
}

export function buildIfStale() {
  if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== digestOfSources()) build();
}

function digestOfSources() {
  const sourcesIn = (folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file));
  const sources = readJson("tsconfig.json")
    .include.flatMap(sourcesIn)
    .filter((file) => file.endsWith(".ts") && existsSync(file));
  const hash = createHash("sha256");
  for (const file of ["tsconfig.json", "package-lock.json", ...sources.sort()]) {
    hash.update(`${file}\0`).update(readFileSync(file));
  }
  return hash.digest("hex");
}
