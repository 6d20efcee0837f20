/** A record is encoded only when its group is written, and a node's list only where it has changed. */
import { expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneList } from "../../src/index.js";
import {
  bareCopy,
  encodePlain,
  encodeSlots,
  notesOf,
  Packed,
  PLAIN,
  Reference,
  sizeOf,
  unpack,
} from "../../src/runtime/codec/index.js";
import { Entries, numberOf, OzoneObject } from "../../src/runtime/engine/index.js";
import { checkedDirectory, failsWith, lastingStore, open, run, URL_KINDS } from "../support/databases.js";
import { RandomValues } from "../support/random-values.js";
import { release } from "./releases.js";

/** From now on it keeps records as they are given, and so encodes none. */
function holdRecords(store) {
  const [held, load] = [new Map(), store.load.bind(store)];
  store.commit = async (changes) => {
    for (const { id, record } of changes) held.set(id, record);
  };
  store.load = (id) => (held.has(id) ? held.get(id) : load(id));
}

const SELF = Symbol("the node itself");

/** Makes one random edit to two lists, and to the arrays that are their model. */
function edit(random, node, model) {
  const [name, otherName] = random.chance(0.8) ? ["first", "second"] : ["second", "first"];
  const [entries, array] = [node[name], model[name]];
  const index = random.pick([
    0,
    array.length,
    array.length - 1,
    random.below(array.length),
    random.below(array.length),
  ]);
  const at = Math.max(0, index);
  const value = random.chance(0.6) ? random.primitive() : random.pick([SELF, [random.text()], { a: new Set() }]);
  const live = value === SELF ? node : structuredClone(value);
  const choice = at >= array.length ? 0 : random.below(array.length < 24 ? 12 : 20);
  if (choice < 8) {
    entries.insert(at, live);
    array.splice(at, 0, value);
  } else if (choice < 11) {
    entries.set(at, live);
    array[at] = value;
  } else if (choice < 14) {
    const opened = entries.get(at);
    if (Array.isArray(opened) && random.chance(0.7)) for (const each of [opened, array[at]]) each.push(choice);
  } else if (choice < 19) entries.remove(at, at + array.splice(at, 1 + random.below(3)).length);
  else {
    entries.moveTo(node[otherName], at);
    model[otherName].push(...array.splice(at));
  }
}

test.each([1, 2])("after any edits, a list has the bytes and measures of a fresh one: seed %i", async (seed) => {
  const [random, store] = [new RandomValues(seed), lastingStore()];
  const list = { schema: {}, entries: true };
  const { engine, keep, run } = await release(store, { Node: { fields: { first: list, second: list } } });
  await keep("Node", { first: new Entries(), second: new Entries() });
  const id = await run(({ kept }) => numberOf(kept));
  holdRecords(store);
  const model = { first: [], second: [] };
  let reuses = 0;
  for (let version = 0; version < 250; version++) {
    await run(({ kept }) => {
      for (let left = random.pick([1, 1, 2, 6]); left > 0; left--) edit(random, kept, model);
    });
    const { state, classId } = engine.space.cache.peek(id);
    const fresh = bareCopy(state);
    const stored = fresh.map((slots) => slots.map((slot) => (slot instanceof Packed ? unpack(slot, PLAIN) : slot)));
    const expected = Object.values(model).map((array) =>
      array.map((value) => (value === SELF ? new Reference(id, classId) : value)),
    );
    expect(encodePlain(stored, "").equals(encodePlain(expected, "")), `the entries of version ${version}`).toBe(true);
    const measures = (slots) => [sizeOf(slots), ...slots.map((each) => notesOf(each).weight)];
    expect(measures(state), `version ${version}`).toEqual(measures(fresh));
    if (random.chance(0.5)) continue;
    if (notesOf(state[0]).encoded !== undefined) reuses++;
    const bytes = store.load(id).state;
    expect(bytes.toString("hex"), `version ${version}`).toBe(encodeSlots(fresh, "").toString("hex"));
    expect(3 * sizeOf(state)).toBeGreaterThan(bytes.length);
    if (random.chance(0.2)) engine.space.invalidate([id]);
  }
  expect(reuses).toBeGreaterThan(50);
});

test("what cannot be stored fails its own call, and no other in its group", async () => {
  const url = `ozonedb:local:${checkedDirectory()}`;
  const db = await open(url);
  const box = await db.root("box", BoxProxy);
  await run(box, (self) => void Object.assign(self, { value: new OzoneList(), other: [] }));
  const huge = "€".repeat(22 * 2 ** 20);
  const faults = [
    [(self) => self.value.push([() => 1]), "OZONE_UNSTORABLE"],
    [(self) => self.other.push({ a: Symbol("s") }), "OZONE_UNSTORABLE"],
    [(self) => self.other.push(Object.create(OzoneObject.prototype)), "OZONE_UNSTORABLE"],
    [(self) => Object.assign(self, { next: huge }), "OZONE_LIMIT"],
    [(self) => self.value.push(huge), "OZONE_LIMIT"],
  ];
  const append = (self, number) => void [self.value.push([number]), self.other.push(number)];
  const calls = faults.flatMap(([fault], number) => [run(box, append, number), run(box, (self) => void fault(self))]);
  expect(await Promise.allSettled(calls)).toMatchObject(
    faults.flatMap(([, code]) => [{ status: "fulfilled" }, { reason: failsWith(code) }]),
  );
  await db.close();
  const stored = await run(await (await open(url)).root("box", BoxProxy), (self) => [[...self.value], self.other]);
  expect(stored).toEqual([faults.map((_, number) => [number]), faults.map((_, number) => number)]);
});

test("a record that is encoded late holds the values as they were when its call ended", async () => {
  const url = `ozonedb:local:${checkedDirectory()}`;
  const db = await open(url);
  const box = await db.root("box", BoxProxy);
  const value = [[1], new Date(1)];
  await Promise.all([
    run(box, (self) => void Object.assign(self, { value, other: new OzoneList([value]) })),
    run(box, () => void [value[0].push(2), value[1].setTime(2)]),
  ]);
  await db.close();
  const stored = await run(await (await open(url)).root("box", BoxProxy), (self) => [self.value, ...self.other]);
  expect(stored).toEqual([0, 1].map(() => [[1], new Date(1)]));
});

test("a written value counts for its bytes, in a transaction and in the cache", async () => {
  const db = await URL_KINDS.memory({ maxCallSize: 2 ** 20 });
  const box = await db.createObject(BoxProxy, []);
  await db.transaction(async () => {
    for (let left = 100; left > 0; left--) await run(box, (self) => void self.value.push(new Box(Array(1000).fill(1))));
  });
  expect(await run(box, (self) => self.value.filter(({ next }) => next === undefined).length)).toBe(100);
});
