type Write = () => unknown;

/** Paid attempts are not counted against this: no new one is let in while any of them waits. */
const MAX_FREE_ROWS = 1000;

/** Ledger writes that the database refused, such as on a full disk, kept until it takes them. */
export class Backlog {
  readonly #writes = new Set<Write>();

  get isEmpty(): boolean {
    return this.#writes.size === 0;
  }

  /** Writes now, or else later. Never rejects. */
  async write(write: Write, paid: boolean): Promise<void> {
    try {
      await write();
    } catch {
      if (paid || this.#writes.size < MAX_FREE_ROWS) this.#writes.add(write);
    }
  }

  /** Rejects with the database's reason while something still cannot be written. */
  async flush(): Promise<void> {
    for (const write of this.#writes) {
      this.#writes.delete(write);
      try {
        await write();
      } catch (error) {
        this.#writes.add(write);
        throw error;
      }
    }
  }
}
