import { readdirSync } from "node:fs";

/** Preloaded into a proxy's process, and answers each message from the parent with the process's vitals. */

export type Vitals = ReturnType<typeof vitals>;

function vitals() {
  const { user, system } = process.cpuUsage();
  // Twice, since what a weak map held goes only in the second pass.
  gc?.();
  gc?.();
  const { heapUsed, external, rss } = process.memoryUsage();
  const after = process.cpuUsage();
  collectingMicros += after.user + after.system - user - system;
  return {
    heapMb: heapUsed / 2 ** 20,
    buffersMb: external / 2 ** 20,
    rssMb: rss / 2 ** 20,
    cpuMs: (after.user + after.system - collectingMicros) / 1000,
    /** Sockets and timers that keep the process alive. */
    handles: process.getActiveResourcesInfo().length,
    files: process.platform === "win32" ? 0 : readdirSync("/dev/fd").length,
  };
}

let collectingMicros = 0;
process.on("message", () => process.send?.(vitals()));
process.on("disconnect", () => process.exit(1));
