import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { scratchDir } from "../support/proxy.ts";
import { run } from "./processes.ts";
import { ROOT, read } from "./repository.ts";

/** What is committed, and nothing that only this work tree has. */
export async function freshClone() {
  const clone = join(scratchDir(), "clone");
  await run("git", ["clone", "--quiet", ROOT, clone]);
  return clone;
}

/**
 * The environment of a user's npm. Where better-sqlite3's binary cannot be downloaded, each install would compile it for
 * minutes, so its install script is offered this checkout's as a local prebuild. COMPILE_SQLITE=1 turns that off.
 */
export async function npmEnvironment() {
  const fromOurNpm = /^(npm_(?!config_(registry|cache|userconfig|nodedir)$)|NODE_ENV$|VITEST)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !fromOurNpm.test(name)));
  env.PATH = env.PATH.split(":")
    .filter((folder) => !folder.endsWith("node_modules/.bin"))
    .join(":");
  const sqlite = join(ROOT, "node_modules/better-sqlite3");
  const addon = "build/Release/better_sqlite3.node";
  if (process.env.COMPILE_SQLITE || !existsSync(join(sqlite, addon))) return env;

  const { version } = JSON.parse(read("node_modules/better-sqlite3/package.json"));
  const prebuilds = join(scratchDir(), "prebuilds");
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  mkdirSync(prebuilds);
  await run("tar", ["-czf", join(prebuilds, name), "-C", sqlite, addon]);
  return { ...env, npm_config_better_sqlite3_local_prebuilds: prebuilds };
}
