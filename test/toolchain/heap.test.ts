import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { withHeap } from "../heap/processes.js";
import { cleanUp, scratch } from "../support/cli.js";

afterAll(cleanUp);
vi.setConfig({ testTimeout: 600_000, maxConcurrency: 2 });

/** The limits are shares of the heap, so a small one finds their edges sooner. */
const small = withHeap(64);
const usual = withHeap(512);

test.concurrent.each([
  ["integers", 3_400_000, "json"],
  ["floats", 1_200_000, "xml"],
  ["words", 750_000, "json"],
  ["objects", 250_000, "xml"],
  ["arrays", 270_000, "json"],
  ["maps", 120_000, "json"],
  ["map", 540_000, "json"],
  ["set", 800_000, "xml"],
  ["sparse", 350_000, "json"],
])("the most %s that commit can be read, collected, inspected, dumped and restored", async (kind, tooMany, format) => {
  const [db, dump, copy] = ["db", "dump", "copy"].map((name) => join(scratch(), name));
  const { count, digest, read } = await small.program(`ozonedb:local:${db}`, "store", kind, tooMany);
  expect(read).toBe(digest);
  expect(count).toBeLessThan(tooMany);
  expect(count).toBeGreaterThan(tooMany / 3);
  await small.ozone("gc", db);
  await small.ozone("inspect", db, "vault");
  await small.ozone("dump", db, "--format", format, "-o", dump);
  await small.ozone("restore", dump, copy);
  expect(await small.program(`ozonedb:local:${copy}`, "get")).toBe(digest);
  expect(await small.program(`ozonedb:local:${db}`, "remove")).toEqual([]);
});

test.concurrent("a value that grows in each call is refused while it can still be read", async () => {
  const { calls, digest, read } = await small.program("ozonedb:memory", "grow", "pairs", 20_000);
  expect(read).toBe(digest);
  expect(calls).toBeGreaterThan(5);
});

test.concurrent("an argument or a result that is too large commits nothing", async () => {
  expect(await small.program("ozonedb:memory", "pass", "maps", 130_000)).toEqual({ given: false, put: false });
  expect(await small.program("ozonedb:memory", "pass", "maps", 50_000)).toEqual({ given: true, put: true });
});

test.concurrent("large fields of one object, and large entries of one list, are read back", async () => {
  await small.program("ozonedb:memory", "fields", "set", 250_000);
  expect(await small.program("ozonedb:memory", "entries", "integers", 1_500_000)).toBe(4);
});

test.concurrent("more references than fit are refused as one array, and can be iterated", async () => {
  const url = `ozonedb:local:${scratch()}/db`;
  expect(await small.program(url, "tokens", "", 200_000)).toEqual({ all: "refused", walked: 200_000 });
  const { count, digest, read } = await small.program(url, "store", "references", 95_000);
  expect(read).toBe(digest);
  expect(count).toBeGreaterThan(50_000);
});

test.concurrent.each(["bytes", "wideText"])("a server with 512 MiB gives back 63 MiB of %s", async (kind) => {
  const server = await usual.serve();
  const { count, digest, read } = await usual.program(server.url, "store", kind, 63 * 2 ** 20);
  expect({ count, read }).toEqual({ count: 63 * 2 ** 20, read: digest });
  expect(await server.stop()).toMatchObject({ status: 0 });
});
