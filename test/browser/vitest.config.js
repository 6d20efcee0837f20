import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import base from "../../vitest.config.js";

// These tests drive the inspector's page in the Chromium that is on PATH, or that CHROMIUM names.
export default defineConfig({
  ...base,
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: { ...base.test, include: ["test/browser/*.test.ts"], exclude: [], expect: { poll: { timeout: 15_000 } } },
});
