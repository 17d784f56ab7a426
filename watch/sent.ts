import { EMPTY_VERSION, toggleFile } from "../src/context/projects/index.ts";
import type { Content } from "./folder.ts";

/** In characters. A file whose text has dropped out is sent whole at its next change, and as diffs after that. */
const MAX_KEPT_TEXT = 32_000_000;

/** The files that the proxy should have, with the texts of the latest to make diffs against. */
export class Sent {
  version = EMPTY_VERSION;
  readonly hashes = new Map<string, string>();
  readonly #texts = new Map<string, string>();
  #keptSize = 0;

  text(path: string): string | undefined {
    return this.#texts.get(path);
  }

  /** `undefined` deletes. */
  set(path: string, content: Content | undefined): void {
    const earlier = this.hashes.get(path);
    if (earlier) this.version = toggleFile(this.version, path, earlier);
    this.hashes.delete(path);
    this.#dropText(path);
    if (!content) return;
    this.version = toggleFile(this.version, path, content.hash);
    this.hashes.set(path, content.hash);
    this.#texts.set(path, content.text);
    this.#keptSize += content.text.length;
    for (const oldest of this.#texts.keys()) {
      if (this.#keptSize <= MAX_KEPT_TEXT) break;
      this.#dropText(oldest);
    }
  }

  #dropText(path: string): void {
    this.#keptSize -= this.#texts.get(path)?.length ?? 0;
    this.#texts.delete(path);
  }
}
