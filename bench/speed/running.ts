import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Pool } from "undici";
import { CLIENT_HEADERS, type Gateway } from "./gateways.ts";
import { type Kind, REPLY_TEXT } from "./routes.ts";

/** A gateway's process, and a client of it. */
export interface Running {
  readonly name: string;
  /** From its start until its port took a connection. */
  readonly readyMs: number;
  /** Gives a call with its body already written, which resolves to the milliseconds until the reply's last byte. */
  prepare(kind: Kind, fields: object): () => Promise<number>;
  megabytes(field: "VmRSS" | "VmHWM"): number;
  stop(): Promise<void>;
}

export async function start(gateway: Gateway, dir: string): Promise<Running> {
  const { name, port } = gateway;
  const [command = "", ...args] = gateway.command(dir);
  const logFile = join(dir, `${name}.log`);
  const log = openSync(logFile, "w");
  const began = performance.now();
  const child = spawn(command, args, { cwd: dir, env: { HOME: dir, ...gateway.env }, stdio: ["ignore", log, log] });
  const exited = once(child, "exit");
  const kill = (): void => void child.kill("SIGKILL");
  process.once("exit", kill);
  while (!(await accepts(port))) {
    if (child.exitCode !== null) throw new Error(`${name} did not start:\n${readFileSync(logFile, "utf8")}`);
    await sleep(5);
  }
  const readyMs = performance.now() - began;
  const pool = new Pool(`http://127.0.0.1:${port}`, { keepAliveTimeout: 3000 });
  return {
    name,
    readyMs,
    prepare(kind, fields) {
      const { path, model, headers } = gateway.address(kind);
      const body = Buffer.from(JSON.stringify({ model, ...fields }));
      const request = { method: "POST", path, headers: { ...CLIENT_HEADERS, ...headers }, body };
      return async () => {
        const sent = performance.now();
        const text = await (await pool.request(request)).body.text();
        const ms = performance.now() - sent;
        if (!text.includes(REPLY_TEXT)) throw new Error(`${name} failed a ${kind} request: ${text.slice(0, 500)}`);
        return ms;
      };
    },
    megabytes(field) {
      const line = new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, "utf8"));
      return Number(line?.[1]) / 1024;
    },
    async stop() {
      await pool.close();
      child.kill();
      await exited;
      process.off("exit", kill);
    },
  };
}

function accepts(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(() => true)
    .catch(() => false)
    .finally(() => socket.destroy());
}
