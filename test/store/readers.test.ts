import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { calendar } from "../../src/clock.js";
import { findRangeLocks } from "../../src/runtime/store/disk/lease.js";
import { NodeDisk } from "../../src/runtime/store/disk/node-disk.js";
import { openClusterStore, openDirectorySnapshot, recoverDirectory } from "../../src/runtime/store/index.js";
import { compact, filesIn, fingerprintOf, put, temporaryDirectory, withCode } from "./support/stores.js";

const FIRST = "00000001.cluster";
const version = (text) => Array.from({ length: 30 }, (_, number) => put(16 + number, text.repeat(300)));

describe.each([
  ["range locks", findRangeLocks],
  ["notes", () => undefined],
])("a reader of a directory that is known by %s", (_, findLocks) => {
  const disk = new NodeDisk(findLocks);
  const options = { disk, clusterSize: 4096 };

  async function openBoth() {
    const directory = temporaryDirectory();
    const store = await openClusterStore(directory, options);
    await store.commit(version("a"));
    const state = fingerprintOf(store.snapshot());
    await store.close();
    const before = filesIn(directory);
    const snapshot = await openDirectorySnapshot(directory, { disk });
    onTestFinished(() => snapshot.release());
    expect(filesIn(directory)).toEqual(before);
    const writer = await openClusterStore(directory, options);
    onTestFinished(() => writer.close());
    return { directory, snapshot, state, writer };
  }

  function letMinutesPass(minutes) {
    const later = calendar.now() + minutes * 60_000;
    const clock = vi.spyOn(calendar, "now").mockReturnValue(later);
    onTestFinished(() => clock.mockRestore());
  }

  it("keeps its own clusters and no others, through compaction, recovery and a restart", async () => {
    const { directory, snapshot, state, writer } = await openBoth();
    for (const text of "bcd") {
      await writer.commit(version(text));
      expect((await compact(writer)).heldClusters).toBe(snapshot.figures().clusters.length);
    }
    await writer.close();
    expect((await recoverDirectory(directory, { disk })).status).toBe("clean");
    const next = await openClusterStore(directory, options);
    await compact(next);
    expect(fingerprintOf(snapshot)).toBe(state);
    await next.close();
    expect(fs.readdirSync(directory)).not.toContain(FIRST);
  });

  it("keeps them while it goes on loading, and loses them when it stalls", async () => {
    const { directory, snapshot, writer } = await openBoth();
    await writer.commit(version("b"));
    for (let round = 0; round < 3; round++) {
      expect(snapshot.load(16).state.toString()).toBe("a".repeat(300));
      letMinutesPass(4);
      expect((await compact(writer)).heldClusters).toBeGreaterThan(0);
    }
    const stalled = fs.openSync(join(directory, FIRST), "r");
    onTestFinished(() => fs.closeSync(stalled));
    letMinutesPass(2);
    expect((await compact(writer)).heldClusters).toBe(0);
    expect(fs.fstatSync(stalled).size).toBe(0);
    // What it had read already, it still has.
    expect(snapshot.load(16).state.toString()).toBe("a".repeat(300));
    expect(() => snapshot.load(45)).toThrow(withCode("OZONE_TIMEOUT"));
  });
});

it("compaction leaves alone a copy that is made of hard links", async () => {
  const [directory, copy] = [temporaryDirectory(), temporaryDirectory()];
  const store = await openClusterStore(directory, { clusterSize: 4096 });
  await store.commit(version("a"));
  fs.linkSync(join(directory, FIRST), join(copy, FIRST));
  const before = filesIn(copy);
  await store.commit(version("b"));
  await compact(store);
  await store.close();
  expect([fs.existsSync(join(directory, FIRST)), filesIn(copy)]).toEqual([false, before]);
});
