import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** The first transaction in a process slows all its promises, of which the store's crash tests make millions. */
class StoreFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => Number(!moduleId.includes("/test/store/"));
    return (await super.sort(files)).sort((first, second) => rank(first) - rank(second));
  }
}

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
    exclude: [
      "test/package/**",
      "test/browser/**",
      "test/toolchain/**",
      "test/e2e/**",
      "test/cli/**",
      "test/opp/**",
      "test/compatibility/**",
    ],
    globalSetup: "test/support/global-setup.ts",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    // Loading the sources again for each file would take a fifth of the time. So tests must undo what they mock.
    isolate: false,
    sequence: { sequencer: StoreFirst },
    unstubEnvs: true,
    env: { NO_COLOR: "1" },
  },
});
