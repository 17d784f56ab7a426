/**
 * Compares a direct call, a bare pipe, Portkey, LiteLLM and deltaproxy in one run. Linux only.
 * Usage: npm run bench -- TRACES_DIR [GATEWAY…]
 */

import { spawnSync } from "node:child_process";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { isolated, isolationProblem } from "../../test/agents/isolation.ts";
import { installPeers, PEERS_DIR } from "./peers.ts";

const [tracesDir, ...only] = process.argv.slice(2);
if (!tracesDir) throw new Error("Name the folder of traces: npm run bench -- TRACES_DIR");
const problem = isolationProblem();
if (problem) throw new Error(`The peers run only in a network namespace, and none can be made: ${problem}`);

installPeers();
const measure = [process.execPath, "--import", import.meta.resolve("tsx"), join(import.meta.dirname, "measure.ts")];
const command = isolated([...measure, resolve(tracesDir), ...only], tmpdir(), [`PEERS_DIR=${PEERS_DIR}`]);
process.exitCode = spawnSync(...command, { stdio: "inherit" }).status ?? 1;
