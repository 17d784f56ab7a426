export { createProxy, type ProxyOptions, type RunningProxy } from "./proxy.ts";
