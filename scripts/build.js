import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { readJson } from "./dependencies.js";

const COMPILER = "node_modules/typescript/bin/tsc";
const STAMP = "dist/.sources";

/**
 * Node loads a few large modules in half the time, and with 8 MB less memory, than some 400 small ones. Dependencies
 * stay outside, and every file lies two folders below package.json, as src/server/version.ts expects.
 */
const BUNDLE = {
  entryPoints: ["cli/main.ts", "watch/main.ts", "src/index.ts"],
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  ...{ bundle: true, splitting: true, packages: "external", platform: "node", format: "esm", target: "node20.19" },
};

/** Builds into an empty dist/, so that nothing is left of a source file that is gone. tsc gives only the types. */
export function build() {
  if (!existsSync(COMPILER)) {
    throw new Error("deltaproxy cannot be built without its development packages. Run: npm ci --include=dev");
  }
  const digest = digestOfSources();
  rmSync("dist", { recursive: true, force: true });
  execFileSync(process.execPath, [COMPILER, "--emitDeclarationOnly"], { stdio: ["ignore", 2, 2] });
  createRequire(import.meta.url)("esbuild").buildSync(BUNDLE);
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
