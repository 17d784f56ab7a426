/** State that outlives a request. It lives in SQLite, or in Redis when several proxies must agree on it. */
export interface Store {
  table<Row>(spec: TableSpec): Table<Row>;
  /** Adds to a counter that vanishes `ttlMs` after its first use, and gives the new total. */
  count(key: string, amount: number, ttlMs: number): Promise<number>;
  /** Other processes write here too, so what was read earlier may be out of date. */
  readonly shared: boolean;
}

export interface TableSpec {
  readonly name: string;
  /** Past this, the rows that were written or touched longest ago go. */
  readonly maxRows: number;
  /** Counted from a row's last write or touch. */
  readonly ttlMs?: number;
}

/** JSON rows by key. Every method rejects with an `unavailable` error when the store cannot be used. */
export interface Table<Row> {
  get(key: string): Promise<Row | undefined>;
  getMany(keys: readonly string[]): Promise<(Row | undefined)[]>;
  /** Every row whose key starts so. */
  list(prefix?: string): Promise<Map<string, Row>>;
  put(key: string, row: Row): Promise<void>;
  /** Writes all or nothing. `undefined` deletes. */
  write(changes: Iterable<readonly [string, Row | undefined]>): Promise<void>;
  /** Writes unless the key has a row, and gives the row in force. */
  claim(key: string, row: Row): Promise<Row>;
  /** Reads and deletes, so that only one caller gets the row. */
  take(key: string): Promise<Row | undefined>;
  touch(keys: readonly string[]): Promise<void>;
  clear(): Promise<void>;
}
