export { Fleet, type FleetOptions } from "./fleet.ts";
export { checkEndpoints } from "./settings/check.ts";
export { PRESETS, type Preset } from "./settings/presets.ts";
export type * from "./status.ts";
export type * from "./types.ts";
