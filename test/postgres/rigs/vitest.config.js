import { defineConfig } from "vitest/config";
import base from "../../../vitest.config.js";

// These tests start standbys and poolers. One worker spends a minute waiting for a frozen process to be ended.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ["test/postgres/rigs/*.rig.ts"], maxWorkers: 3, testTimeout: 120_000 },
});
