export { attach } from "./attach.ts";
export { type Injecting, Injector } from "./injector.ts";
