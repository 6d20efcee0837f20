/** The refusals of what has to do with a database. Those of plain values are in define-codec.test.ts. */
import { expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneListProxy, OzoneTreeMapProxy } from "../../src/index.js";
import { failsWith, open, run } from "../support/databases.js";

async function collected(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

const newBox = (db) => db.createObject(BoxProxy);
const listIn = (db) => db.createObject(OzoneListProxy, [1, 2]);
const mapIn = (db) => db.createObject(OzoneTreeMapProxy, [[1, 2]]);

test.each([
  [
    "a proxy of another database",
    async () => [await newBox(await open("ozonedb:memory"))],
    /with createObject/,
    newBox,
  ],
  ["a new object", () => [new Box()], /with db.createObject/, newBox],
  ["a clone", () => [Object.create(Box.prototype)], /Object.create. Make it with db.createObject/, newBox],
  ["a promise", () => [Promise.resolve(1)], /Await it/, (_, value) => value],
  ["a map's view", async (db) => [(await mapIn(db)).headMap(5)], /for await/, (_, view) => collected(view)],
  ["a list's view", async (db) => [(await listIn(db)).subList(0, 1)], /for await/, (_, view) => collected(view)],
  ["an iterator", async (db) => [(await mapIn(db)).keys()], /for await/, (_, keys) => collected(keys)],
])("a client can follow the advice for %s", async (_, make, advice, mend) => {
  const db = await open("ozonedb:memory");
  const box = await newBox(db);
  const [value] = await make(db);
  await expect(box.put(value)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", advice));
  const mended = await mend(db, value);
  await box.put(mended);
  expect(await box.get()).toEqual(mended);
});

test("a method can follow the advice for a client's proxy, and for an object of an earlier call", async () => {
  const box = await newBox(await open("ozonedb:memory"));
  await expect(run(box, () => [box])).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /to the method as an argument/));
  await box.put(box);
  expect(await box.get()).toBe(box);

  const made = [];
  await run(box, () => void made.push(new Box()));
  await expect(run(box, () => made)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /Make it in this call/));
  expect(await run(box, () => new Box())).toBeInstanceOf(BoxProxy);
});

test("an object that inherits from a database object is not taken for it", async () => {
  const box = await newBox(await open("ozonedb:memory"));
  await expect(run(box, (self) => Object.create(self))).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /Object.create/));
});
