/** A fault in the user's set-up. Its message is complete, so it is shown without a stack trace. */
export class ConfigError extends Error {
  override name = "ConfigError";
}

/** Something wrong with the value at `path`. */
export interface Problem {
  readonly path: readonly PropertyKey[];
  readonly message: string;
}
