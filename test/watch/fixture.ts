import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { NO_LOG, ProxyError, toProxyError } from "../../src/chat/index.ts";
import { Projects } from "../../src/context/projects/index.ts";
import { SqliteStore } from "../../src/store/index.ts";
import { startWatcher, type WatchOptions } from "../../watch/index.ts";

export const KEY = "test-key";

type Files = Record<string, string | Buffer>;

/** A scratch folder named `app`. */
export function makeFolder(files: Files = {}) {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), "deltaproxy-watch-")));
  onTestFinished(() => rmSync(parent, { recursive: true, force: true }));
  const dir = join(parent, "app");
  const at = (path: string) => join(dir, path);
  const write = (more: Files) => {
    for (const [path, content] of Object.entries(more)) {
      mkdirSync(dirname(at(path)), { recursive: true });
      writeFileSync(at(path), content);
    }
  };
  mkdirSync(dir);
  write(files);
  return { dir, at, write };
}

/** The context API alone, on a port that it can leave and come back to. It keeps every body that it was sent. */
export async function startContextApi() {
  const fresh = () => new Projects({ store: SqliteStore.open(":memory:"), log: NO_LOG });
  const server = createServer({ keepAliveTimeout: 125_000 }, async (request, response) => {
    try {
      const body = await text(request);
      if (request.headers.authorization !== `Bearer ${api.key}`) throw new ProxyError("unauthenticated", "No key.");
      api.bodies.push(body);
      response.end(JSON.stringify(await api.projects.push(JSON.parse(body))));
    } catch (error) {
      const { status, message } = toProxyError(error);
      response.writeHead(status).end(JSON.stringify({ error: { message } }));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const api = {
    url: `http://127.0.0.1:${port}`,
    key: KEY,
    projects: fresh(),
    bodies: [] as string[],
    loseData() {
      api.projects = fresh();
    },
    stop: () => server.close().closeAllConnections(),
    resume: () => server.listen(port, "127.0.0.1"),
    async files(name = "app") {
      const files = [...((await api.projects.get(name))?.files ?? [])];
      const texts = await api.projects.texts(
        name,
        files.map(([, file]) => file.hash),
      );
      return Object.fromEntries(files.map(([path], index) => [path, texts[index]]));
    },
  };
  onTestFinished(api.stop);
  return api;
}

export async function setUp(files: Files = {}) {
  const folder = makeFolder(files);
  const api = await startContextApi();
  const lines: string[] = [];
  const options: WatchOptions = { dir: folder.dir, proxyUrl: api.url, key: KEY, report: (line) => lines.push(line) };
  const start = async (more: Partial<WatchOptions> = {}) => {
    const watcher = await startWatcher({ ...options, ...more });
    onTestFinished(() => watcher.close());
    return watcher;
  };
  const watch = async (more?: Partial<WatchOptions>) => {
    const watcher = await start(more);
    await watcher.ready;
    return watcher;
  };
  const proxyHas = (expected: Record<string, string>) => eventually(api.files).toEqual(expected);
  return { ...folder, api, lines, options, start, watch, proxyHas };
}

export function eventually<Value>(read: () => Value) {
  return expect.poll(read, { timeout: 20_000, interval: 20 });
}
