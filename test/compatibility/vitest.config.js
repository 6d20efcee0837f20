import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests run the first release beside today's code. One worker lets them share the projects that they generate.
export default defineConfig({
  ...base,
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: {
    ...base.test,
    include: ["test/compatibility/*.test.ts"],
    exclude: [],
    globalSetup: "test/compatibility/global-setup.ts",
    testTimeout: 300_000,
    maxWorkers: 1,
    maxConcurrency: 2,
  },
});
