export { ConfigError, type Problem } from "./error.ts";
export { findProxy, localUrl } from "./find-proxy.ts";
export { type ConfigSources, type LoadedConfig, loadConfig } from "./load.ts";
export { ensureMasterKey, masterKeyFile } from "./master-key.ts";
export { suggest } from "./nearest.ts";
export { configJsonSchema } from "./problems.ts";
export { savePriorities } from "./save.ts";
export * from "./schema.ts";
export { decodeText } from "./text.ts";
