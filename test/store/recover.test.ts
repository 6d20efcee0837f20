import fs from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { beforeEach, expect, it, vi } from "vitest";
import * as contents from "../../src/admin/check/index.js";
import { run } from "../../src/commands/recover.js";
import { openClusterStore } from "../../src/runtime/store/index.js";
import { filesIn, put, remove, temporaryDirectory } from "./support/stores.js";

// The records here are bare bytes, which the check of contents would refuse.
beforeEach(() => {
  const check = vi.spyOn(contents, "checkContents");
  check.mockReturnValue({ objects: 2, names: 0, references: 0, faultCount: 0, faults: [] });
  return () => check.mockRestore();
});

/** Each object takes 129 bytes. Two are live, and two have leaked. */
async function database() {
  const directory = temporaryDirectory();
  const store = await openClusterStore(directory, { clusterSize: 400 });
  await store.commit([put(16, "a".repeat(100)), put(17, "b".repeat(100)), put(18, "c".repeat(100))]);
  await store.commit([put(16, "d".repeat(100)), remove(17)]);
  await store.close();
  return directory;
}

async function recover(directory, options = {}) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  try {
    const status = await run(directory, options);
    return { status, output: stripVTControlCharacters(log.mock.calls.join("\n")) };
  } finally {
    log.mockRestore();
  }
}

it("reports the figures of a sound database", async () => {
  const directory = await database();
  const { status, output } = await recover(directory, { json: true });
  expect(status).toBe(0);
  expect(JSON.parse(output)).toEqual({
    directory,
    status: "clean",
    clusters: 3,
    objects: 2,
    liveBytes: 258,
    leakedBytes: 258,
    repairs: [],
    damage: [],
    contents: expect.anything(),
  });
  expect((await recover(directory)).output).toMatch(/objects +2\n.*live bytes +258.*nothing needs repair/s);
});

it("lists repairs in a dry run without making them, and then restores the very same files", async () => {
  const directory = await database();
  const sound = filesIn(directory);
  for (const name of ["00000001.leak", "ozone.lock", "ozone.head", "ozone.index"]) fs.rmSync(join(directory, name));
  fs.appendFileSync(join(directory, "00000003.cluster"), "half a commit");
  const broken = filesIn(directory);

  const dry = await recover(directory, { dryRun: true });
  expect(dry.status).toBe(1);
  expect(dry.output).toContain("needs repair: 00000001.leak: missing; would be rebuilt");
  expect(filesIn(directory)).toEqual(broken);

  const real = await recover(directory);
  expect(real.status).toBe(0);
  expect(real.output).toMatch(/repaired: 00000003.cluster: an unfinished commit at offset \d+; dropped/);
  expect(filesIn(directory)).toEqual(sound);
});

it("reports all damage by file, offset and object, and changes nothing", async () => {
  const directory = await database();
  for (const [name, bytes] of filesIn(directory)) {
    fs.writeFileSync(join(directory, name), bytes.toString("latin1").replace(/bbbb|dddd/, "oops"), "latin1");
  }
  for (const name of ["00000001.leak", "ozone.lock", "ozone.index"]) fs.rmSync(join(directory, name));
  const damaged = filesIn(directory);

  const { status, output } = await recover(directory);
  expect(status).toBe(1);
  expect(output.match(/^damaged: .*/gm)).toEqual([
    "damaged: 00000001.cluster at offset 157: the chunk fails its checksum (object 17)",
    "damaged: 00000002.cluster at offset 187: the chunk fails its checksum (object 16)",
  ]);
  await expect(openClusterStore(directory)).rejects.toThrow(/00000001.cluster at offset 157.*ozone recover/);
  expect(filesIn(directory)).toEqual(damaged);
});
