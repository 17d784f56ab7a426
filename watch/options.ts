export interface WatchOptions {
  readonly dir: string;
  readonly proxyUrl: string;
  /** A function is asked before each push, since a proxy that starts on an empty data folder makes a new key. */
  readonly key: string | undefined | (() => string | undefined);
  /** Default: the folder's name, with a suffix if another folder has that. */
  readonly project?: string;
  /** Looks at every file each second, where the system gives no events. */
  readonly poll?: boolean;
  /** Gets each push and each problem as one line that is safe to print. */
  report(line: string): void;
}
