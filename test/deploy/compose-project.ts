import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { scratchDir } from "../support/proxy.ts";
import { need, run } from "./processes.ts";
import { ROOT } from "./repository.ts";

export const DOMAIN = "llm.example.com";
const SETTINGS = `DELTAPROXY_API_KEY=the-key\nDELTAPROXY_DOMAIN=${DOMAIN}\nACME_EMAIL=you@example.com\n`;

/** The project as Compose v2 resolves it, in a copy of docker/ whose .env is the example with these settings added. */
export async function resolveCompose(context, overlays: string[], settings = SETTINGS) {
  const plugin = await run("docker", ["compose", "version"]).then(Boolean, () => false);
  if (!plugin) need(context, "docker-compose");
  const cwd = join(scratchDir(), "docker");
  cpSync(join(ROOT, "docker"), cwd, { recursive: true, filter: (path) => !path.endsWith(".env") });
  cpSync(join(cwd, "env.example"), join(cwd, ".env"));
  appendFileSync(join(cwd, ".env"), settings);
  const args = [...["compose.yaml", ...overlays].flatMap((file) => ["-f", file]), "config", "--format", "json"];
  const options = { cwd, env: { PATH: process.env.PATH, HOME: process.env.HOME } };
  const { stdout, stderr } = await (plugin
    ? run("docker", ["compose", ...args], options)
    : run("docker-compose", args, options));
  // The wrapper that pip installs exits with 0 whatever Compose did.
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}
