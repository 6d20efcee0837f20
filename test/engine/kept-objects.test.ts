import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { Hooked } from "../../fixtures/runtime/src/hooks.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneTreeMap } from "../../src/index.js";
import { failsWith, open, run } from "../support/databases.js";

describe.each([0, 1_000_000])("with a cache of %i bytes", (cacheSize) => {
  const openBox = async () => {
    const db = await open("ozonedb:memory", { cacheSize });
    return [await db.root("box", BoxProxy), db];
  };

  test.each([
    ["an ordinary object", () => new Box([1, 2]), "value"],
    ["an object with onActivate", () => Object.assign(new Hooked("h"), { items: [1, 2] }), "items"],
  ])("%s that was kept when it was new is the stored one", async (_what, make, field) => {
    const [box] = await openBox();
    const pending = [];
    await run(box, (self) => void Object.assign(self, { value: pending[pending.push(make()) - 1] }));
    await run(box, (self) => self.value[field].push(3));
    expect(await run(box, (self) => [pending[0] === self.value, pending[0][field].splice(1)])).toEqual([true, [2, 3]]);
    expect(await run(box, (self) => self.value[field])).toEqual([1]);
  });

  test("a kept object is gone if its transaction was undone", async () => {
    const [box, db] = await openBox();
    const pending = [];
    const undone = db.transaction(async () => {
      await run(box, (self) => void Object.assign(self, { next: pending[pending.push(new Box(1)) - 1] }));
      throw new Error("undo");
    });
    await expect(undone).rejects.toThrow("undo");
    await expect(run(box, () => pending[0].value)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  });

  test("an object that freezes itself is still stored", async () => {
    const [box] = await openBox();
    await run(box, (self) => void Object.assign(self, { next: Object.freeze(new Box([1])) }));
    expect(await run(box, (self) => self.next.value.push(2))).toBe(2);
  });

  test("a kept iterator gives the entries as they are now", async () => {
    const [box] = await openBox();
    let values = [].values();
    await run(box, (self) => {
      self.value = new OzoneTreeMap(Array.from({ length: 500 }, (_, key) => [key, [key]]));
      values = self.value.values();
      values.next();
    });
    await run(box, (self) => self.value.get(1).push("changed"));
    expect(await run(box, () => values.next().value)).toEqual([1, "changed"]);
  });
});

test("a loop of reads that evicts objects lets the event loop turn, so that they can be collected", async () => {
  const box = await (await open("ozonedb:memory", { cacheSize: 0 })).createObject(BoxProxy);
  await run(box, (self) => void Object.assign(self, { value: Array.from({ length: 1000 }, () => new Box(1)) }));
  let hasTurned = false;
  const turn = setImmediate().then(() => {
    hasTurned = true;
  });
  for (let call = 0; call < 20; call++) await run(box, (self) => self.value.every((each) => each.value));
  expect(hasTurned).toBe(true);
  await turn;
});
