import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Agent } from "./agent.ts";
import { isolated } from "./isolation.ts";

export const ROOT = resolve(process.env.AGENTS_DIR ?? fileURLToPath(new URL("../../.cache/agents", import.meta.url)));

function folderOf(agent: Agent): string {
  return join(ROOT, `${agent.package.replace("@", "").replace("/", "-")}-${agent.version}`);
}

/** The full path of the pinned copy. */
export function programOf(agent: Agent): string {
  return join(folderOf(agent), agent.registry === "npm" ? "node_modules/.bin" : "bin", agent.bin);
}

/** Installs the pinned version into a folder of its own, once. */
export function install(agent: Agent): void {
  const folder = folderOf(agent);
  const receipt = join(folder, "installed");
  if (existsSync(receipt)) return;
  console.error(`Installing ${agent.package} ${agent.version} in ${folder}`);
  mkdirSync(folder, { recursive: true });
  if (agent.registry === "npm") {
    run("npm", ["install", "--prefix", folder, "--ignore-scripts", "--no-audit", `${agent.package}@${agent.version}`]);
    // Some packages put their native program in place with a script, which needs no network.
    const manifest = join(folder, "node_modules", agent.package);
    const postinstall = ["npm", "run", "--prefix", manifest, "--if-present", "--no-update-notifier", "postinstall"];
    run(...isolated(postinstall, folder));
  } else {
    run("python3", ["-m", "venv", folder]);
    run(join(dirname(programOf(agent)), "pip"), ["install", "--quiet", `${agent.package}==${agent.version}`]);
  }
  writeFileSync(receipt, "");
}

function run(command: string, args: string[]): void {
  execFileSync(command, args, { stdio: ["ignore", "ignore", "inherit"] });
}
