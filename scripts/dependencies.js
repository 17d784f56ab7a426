import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** The npm that runs us hands its flags down. These would send the install elsewhere, or make it do nothing. */
const OUTER_FLAGS = /^npm_config_(global|location|local_prefix|install_links|allow_scripts|dry_run|json)$/i;

/** Quick and silent when all is in place. */
export function ensureDependencies() {
  if (!matchesLock()) installDependencies();
  else if (!sqliteLoads()) npm(["rebuild", "better-sqlite3"]);
}

export function installDependencies(flags = []) {
  console.error("Installing deltaproxy's dependencies. If SQLite has to be compiled, this takes a few minutes.");
  npm(["ci", "--include=dev", ...flags]);
}

export function readJson(file) {
  return JSON.parse(readFileSync(file, "utf8"));
}

function matchesLock() {
  return Object.entries(readJson("package-lock.json").packages).every(([folder, { version, optional }]) => {
    const manifest = `${folder}/package.json`;
    return folder === "" || (existsSync(manifest) ? readJson(manifest).version === version : optional);
  });
}

/** Its addon is built for one major version of Node, and is missing after an install without scripts. */
function sqliteLoads() {
  try {
    const Database = createRequire(import.meta.url)("better-sqlite3");
    new Database(":memory:").close();
    return true;
  } catch {
    return false;
  }
}

/** Through a shell, because on Windows npm is a batch file. */
function npm(args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OUTER_FLAGS.test(name)));
  execSync(`npm ${args.join(" ")}`, { env, stdio: ["ignore", 2, 2] });
}
