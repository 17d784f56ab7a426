export { ADMIN_ROUTES } from "./routes.ts";
export { TrafficMeter } from "./traffic.ts";
export type * from "./types.ts";
