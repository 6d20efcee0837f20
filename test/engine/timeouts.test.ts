import { expect, test, vi } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { failsWith, lastingStore, openOn, run } from "../support/databases.js";

const STILL_LOADING = failsWith("OZONE_TIMEOUT", /^(?!.*endless).*still loading.*--call-timeout/);
const LOOPING = failsWith("OZONE_TIMEOUT", /endless loop/);

const sum = (self) => self.value.reduce((total, box) => total + box.value, 0);

function hang() {
  for (;;) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
}

/** A cold engine with a timeout, on a box that holds ten boxes of 1. */
async function coldBoxes(options = {}) {
  const store = lastingStore();
  const first = await openOn(store);
  await run(await first.root("box", BoxProxy), (self) => self.put(Array.from({ length: 10 }, () => new Box(1))));
  await first.close();
  const db = await openOn(store, { callTimeout: 400, ...options });
  return { db, store, box: await db.root("box", BoxProxy) };
}

test("a call that times out in a load says so, and its retry loads only the rest", async () => {
  const { store, box } = await coldBoxes();
  const load = store.load.bind(store);
  const loads = [];
  store.load = (id) => (loads.push(id) === 7 ? hang() : load(id));
  await expect(run(box, (self) => self.value.map((each) => each.value++))).rejects.toEqual(STILL_LOADING);
  expect(await run(box, sum)).toBe(10);
  expect(loads.filter((id, index) => loads.indexOf(id) < index)).toEqual([loads[6]]);
  // What was loaded early is no excuse for a loop.
  await expect(run(box, hang)).rejects.toEqual(LOOPING);
});

test("so does one that times out between loads", async () => {
  const { db, box } = await coldBoxes();
  const loadsLate = (self) => {
    const clock = vi.spyOn(performance, "now").mockReturnValue(db.engine.steps.halfTime + 1);
    sum(self);
    clock.mockRestore();
    hang();
  };
  await expect(db.transaction(() => run(box, loadsLate))).rejects.toEqual(STILL_LOADING);
});

test("a cut in the middle of an eviction leaves no second copy of the object", async () => {
  const { db, box } = await coldBoxes();
  const last = await run(box, (self) => sum(self) && self.value.at(-1));
  const { cache } = db.engine.space;
  const evictsHalfWay = () => {
    cache.cells.delete(Number(last.identity().slice(1)));
    hang();
  };
  await expect(run(box, evictsHalfWay)).rejects.toEqual(LOOPING);
  await last.put(5);
  expect(await run(box, sum)).toBe(14);
});

test("upgrades that a cut kept from being committed are made again", async () => {
  const upgraded = classes.classes.map((each) => (each.name === "Box" ? { ...each, schemaVersion: 2 } : each));
  const { db, store, box } = await coldBoxes({ classes: { ...classes, classes: upgraded } });
  await box.get();
  await expect(run(box, (self) => sum(self) && hang())).rejects.toEqual(LOOPING);
  const commit = vi.spyOn(store, "commit");
  expect(await run(box, sum)).toBe(10);
  expect(commit.mock.calls.flat(2)).toHaveLength(10);

  expect(db.engine.figures.cachedObjects).toBeGreaterThan(10);
  db.engine.steps.recover(undefined, "memory");
  expect(db.engine.figures.cachedObjects).toBe(0);
});
