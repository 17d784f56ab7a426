export { type Config, ConfigError, type ConfigInput } from "./config/index.ts";
export { createProxy, type ProxyOptions, type RunningProxy } from "./server/index.ts";
