import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    // Fixtures import the package by name, and must get the same copy of the runtime as the tests.
    alias: [
      { find: /^ozone-db$/, replacement: source("index.ts") },
      { find: /^ozone-db\/codegen$/, replacement: source("codegen.ts") },
      { find: /^ozone-db\/xml$/, replacement: source("xml/index.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/package/**", "test/browser/**"],
    globalSetup: "test/support/global-setup.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    // Loading the sources again for each file would take a fifth of the time. So tests must undo what they mock.
    isolate: false,
    unstubEnvs: true,
    env: { NO_COLOR: "1" },
  },
});
