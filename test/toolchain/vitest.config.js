import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests run compilers, bundlers and servers on whole projects.
export default defineConfig({
  ...base,
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: { ...base.test, include: ["test/toolchain/*.test.ts", "test/e2e/*.test.ts"], exclude: [] },
});
