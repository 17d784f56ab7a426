import { spawnSync } from "node:child_process";
import { networkInterfaces, userInfo } from "node:os";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

/** An agent under test runs its model's commands and likes to call home. It gets neither a network nor our settings. */

export const BASIC_PATH = `${dirname(process.execPath)}:/usr/bin:/bin:/usr/sbin:/sbin`;

/** The command, in a network namespace that has only loopback, with an empty environment but for `env`. */
export function isolated(command: readonly string[], home: string, env: readonly string[] = []): [string, string[]] {
  const user = userInfo().uid === 0 ? [] : ["--map-root-user"];
  const clean = ["env", "-i", `PATH=${BASIC_PATH}`, `HOME=${home}`, ...env];
  return ["unshare", ["-n", ...user, ...clean, "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...command]];
}

/** Runs a TypeScript file, named relative to this folder. */
export function nodeCommand(file: string): string[] {
  return [process.execPath, "--import", import.meta.resolve("tsx"), fileURLToPath(new URL(file, import.meta.url))];
}

/** Why no such namespace can be made here, if none can. */
export function isolationProblem(): string | undefined {
  const { status, error, stderr } = spawnSync(...isolated(["true"], "/"), { encoding: "utf8" });
  return status === 0 ? undefined : (error?.message ?? stderr.trim());
}

export function assertIsolated(): void {
  const addresses = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  if (addresses.some(({ internal }) => !internal)) {
    throw new Error("Agents run only where there is no network but loopback. Use npm run test:agents.");
  }
}
