import { defineConfig } from "vitest/config";

/** The slow checks, which need the npm registry and outside tools. Each that is skipped is named. */
export default defineConfig({
  test: {
    include: ["test/deploy/*.check.ts"],
    reporters: ["verbose"],
    fileParallelism: false,
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
