import { fileURLToPath } from "node:url";
import { expect, inject, test } from "vitest";
import { shell } from "./shell.js";

const repository = fileURLToPath(new URL("../..", import.meta.url));

test("publint finds nothing in the tarball", async () => {
  expect(await shell(`npx publint run "${inject("release").tarball}" --strict`, repository)).toContain("All good");
});

test("its types are right under every module resolution", async () => {
  expect(await shell(`npx attw "${inject("release").tarball}"`, repository)).toContain("No problems found");
});
