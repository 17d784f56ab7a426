import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** The other gateways, pinned, each in a folder of its own outside the main install. */

const PORTKEY = "@portkey-ai/gateway@1.15.2";
/** With a later version of this, its own HTTP adapter, Portkey answers every stream with "TypeError: immutable". */
const PORTKEY_ADAPTER = ["@hono/node-server@1.13.8", "@hono/node-ws@1.2.0"];
const LITELLM = "litellm[proxy]==1.108.22";

export const PEERS_DIR = resolve(process.env.PEERS_DIR ?? join(import.meta.dirname, "../../.cache/peers"));
export const PORTKEY_MAIN = join(PEERS_DIR, "portkey/node_modules/@portkey-ai/gateway/build/start-server.js");
export const LITELLM_MAIN = join(PEERS_DIR, "litellm/bin/litellm");

export function installPeers(): void {
  once("portkey", (dir) => [
    ["npm", "install", "--prefix", dir, "--ignore-scripts", "--no-audit", PORTKEY, ...PORTKEY_ADAPTER],
  ]);
  once("litellm", (dir) => [
    ["python3", "-m", "venv", dir],
    [join(dir, "bin/pip"), "install", "--quiet", LITELLM],
  ]);
}

function once(name: string, commands: (dir: string) => [string, ...string[]][]): void {
  const dir = join(PEERS_DIR, name);
  const receipt = join(dir, "installed");
  if (existsSync(receipt)) return;
  console.error(`Installing ${name} in ${dir}`);
  for (const [command, ...args] of commands(dir)) execFileSync(command, args, { stdio: ["ignore", 2, 2] });
  writeFileSync(receipt, "");
}
