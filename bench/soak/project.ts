import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startWatcher } from "../../watch/index.ts";
import { between } from "./chance.ts";
import { fileText, type Read } from "./conversation.ts";

const FILES = 20;
const LINES = 60;

/** A folder under the real watcher, which agents read and someone else edits. */
export async function watchProject(proxyUrl: string, key: string) {
  const dir = mkdtempSync(join(tmpdir(), "deltaproxy-soak-"));
  const revisions = Array.from({ length: FILES }, () => 0);
  const current = (file: number) => ({ path: `file${file}.ts`, text: fileText(file, LINES, revisions[file]) });
  const save = (file: number): void => {
    revisions[file] = (revisions[file] ?? 0) + 1;
    const { path, text } = current(file);
    writeFileSync(join(dir, path), text);
  };
  for (const file of revisions.keys()) save(file);
  const watcher = await startWatcher({ dir, proxyUrl, key, project: "soak", report: () => undefined });
  return {
    readFile: (): Omit<Read, "id"> => current(between(0, FILES - 1)),
    editFile: (): void => save(between(0, FILES - 1)),
    async close(): Promise<void> {
      await watcher.close();
      rmSync(dir, { recursive: true });
    },
  };
}
