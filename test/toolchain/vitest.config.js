import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests run the command line, compilers, bundlers and servers on whole projects.
export default defineConfig({
  ...base,
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: { ...base.test, include: ["test/{toolchain,e2e,cli,opp}/**/*.test.ts"], exclude: [] },
});
