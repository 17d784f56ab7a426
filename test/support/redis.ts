import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { Redis } from "ioredis";

const installed = spawnSync("redis-server", ["--version"]).status === 0;

/** For `describe.skipIf`. Under CI nothing is skipped, so a missing Redis fails there. */
export const skipRedis = !installed && !process.env.CI;
if (skipRedis) console.warn("redis-server is not installed, so the tests that need it are skipped.");

export interface TestRedis {
  readonly url: string;
  /** Runs one command on a connection of its own. */
  command(name: string, ...args: (string | number)[]): Promise<unknown>;
  /** Ends the server at once. Nothing is saved. */
  stop(): Promise<void>;
  /** Comes back on the same port, empty. */
  restart(): Promise<void>;
  /** Stops answering, with its sockets left open. */
  freeze(): void;
  thaw(): void;
}

/** Starts a `redis-server` of the test's own, on loopback. */
export async function startRedis(): Promise<TestRedis> {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  let server = await launch(port);

  async function stop(): Promise<void> {
    if (server.exitCode !== null || server.signalCode !== null) return;
    server.kill("SIGKILL");
    await once(server, "exit");
  }

  return {
    url,
    stop,
    async command(name, ...args) {
      const client = new Redis(url);
      return client.call(name, ...args).finally(() => client.disconnect());
    },
    async restart() {
      await stop();
      server = await launch(port);
    },
    freeze: () => void server.kill("SIGSTOP"),
    thaw: () => void server.kill("SIGCONT"),
  };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function launch(port: number): Promise<ChildProcess> {
  const args = ["--port", String(port), "--bind", "127.0.0.1", "--save", "", "--dbfilename", `absent-${port}.rdb`];
  const server = spawn("redis-server", args, { cwd: tmpdir(), stdio: ["ignore", "pipe", "inherit"] });
  const kill = () => server.kill("SIGKILL");
  process.once("exit", kill);
  let output = "";
  return new Promise((resolve, reject) => {
    server.stdout.on("data", (chunk) => {
      output += chunk;
      if (output.includes("Ready to accept connections")) resolve(server);
    });
    server.on("error", reject);
    server.on("exit", () => {
      process.off("exit", kill);
      reject(new Error(`redis-server ended early:\n${output}`));
    });
  });
}
