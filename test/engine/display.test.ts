import { inspect } from "node:util";
import { expect, test } from "vitest";
import { Box, Ranking } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneBlob, OzoneList, OzoneTreeMap, OzoneTreeSet } from "../../src/index.js";
import { open, run, runReadOnly } from "../support/databases.js";

const line = (value, options = {}) => inspect(value, { breakLength: Number.POSITIVE_INFINITY, ...options });
const newBox = async () => (await open("ozonedb:memory")).createObject(BoxProxy);

test.each([
  [() => [1, { a: 2 }], "[ 1, { a: 2 } ]", '[1,{"a":2}]'],
  [() => new OzoneList([1, { a: 2 }]), "OzoneList(2) [ 1, { a: 2 } ]", '[1,{"a":2}]'],
  [() => new OzoneTreeMap([["k", 1]]), "OzoneTreeMap(1) { 'k' => 1 }", '[["k",1]]'],
  [() => new OzoneTreeSet([2, 1]), "OzoneTreeSet(2) { 1, 2 }", "[1,2]"],
  [() => new Ranking(), "Ranking(0) { direction: -1 }", "[]"],
  [() => new OzoneBlob(Buffer.from([7])), "OzoneBlob(1) <Buffer 07>", '{"type":"Buffer","data":[7]}'],
])("an object shows its values, new, loaded or with no database: %#", async (make, shown, json) => {
  const look = (object) => [line(object), JSON.stringify(object)];
  const expected = [`Box { value: ${shown}, other: undefined, next: undefined }`, `{"value":${json}}`];
  const box = await newBox();
  expect(await run(box, (self) => look(Object.assign(self, { value: make() })))).toEqual(expected);
  expect(await runReadOnly(box, look)).toEqual(expected);
  expect(look(new Box(make()))).toEqual(expected);
});

test("a large collection shows its first entries, and a view its own", () => {
  const map = new OzoneTreeMap(Array.from({ length: 900 }, (_, key) => [key, key]));
  expect(line(map, { maxArrayLength: 1 })).toBe("OzoneTreeMap(900) { 0 => 0, ... 899 more items }");
  expect([line(map.subMap(3, 4)), JSON.stringify(map.subMap(3, 4))]).toEqual(["OzoneMapView(1) { 3 => 3 }", "[[3,3]]"]);
  expect(line(new OzoneList([1, 2, 3]).subList(1, 3), { maxArrayLength: 1 })).toBe(
    "OzoneListView(2) [ 2, ... 1 more item ]",
  );
});

test("cycles, deleted objects and objects between calls show without an error", async () => {
  const box = await newBox();
  const kept = [];
  await run(box, (self) => void kept.push(Object.assign(self, { value: self, next: new Box() })));
  const shown = await run(box, (self) => self.database().deleteObject(self.next) ?? line(self, { depth: null }));
  expect(shown).toBe("Box { value: [Box o16, circular], other: undefined, next: [Box o17, deleted] }");
  expect(line(kept)).toBe("[ [Box o16, outside its call] ]");
});
