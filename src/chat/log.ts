/** The part of a pino logger that features use. Fields and messages never hold prompt text or keys. */
export type Log = Readonly<Record<"debug" | "info" | "warn" | "error", (fields: object, message: string) => void>>;

const ignore = (): void => {};

export const NO_LOG: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore };
