import { defineConfig } from "vitest/config";
import base from "../../../vitest.config.js";

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ["test/postgres/soak/*.soak.ts", "test/postgres/history.test.ts", "test/postgres/rigs/failovers.rig.ts"],
    env: { KILLS: process.env.KILLS ?? "40", FAILOVERS: process.env.FAILOVERS ?? "20" },
    testTimeout: 0,
  },
});
