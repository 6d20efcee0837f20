import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneList, OzoneTreeMap, OzoneTreeSet } from "../../src/index.js";
import { Client } from "../../src/runtime/client/client.js";
import { LocalConnection } from "../../src/runtime/client/local-connection.js";
import { Engine } from "../../src/runtime/engine/index.js";
import { openPostgresStore, postgresAddress } from "../../src/runtime/store/index.js";
import { run } from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";
import { enginesOn } from "./support.js";

/** `OBJECTS=14000 BYTES=12000` gives data of over ten times the store's buffer. */
const OBJECTS = Number(process.env.OBJECTS ?? 1000);
const BYTES = Number(process.env.BYTES ?? 0);

const range = (count) => Array.from({ length: count }, (_, index) => index);
const keyOf = (index, length = 8) => String(index).padStart(length, "0");
const mapOf = (entries) => {
  const map = new OzoneTreeMap();
  for (const [key, value] of entries) map.set(key, value);
  return map;
};
const filled = (collection, values) => collection.addAll(values) && collection;
const total = (items, boxOf = (item) => item) => {
  let sum = 0;
  for (const item of items) sum += boxOf(item).value;
  return sum;
};

const HOLDERS = {
  map: (boxes) => mapOf(boxes.map((box, index) => [keyOf(index), box])),
  longKeys: (boxes) => mapOf(boxes.map((box, index) => [keyOf(index, 1000), box])),
  wrapped: (boxes) => mapOf(boxes.map((item, index) => [index, { item, note: "x".repeat(300) }])),
  set: (boxes) =>
    filled(
      new OzoneTreeSet(),
      boxes.map((box, index) => [index, box]),
    ),
  list: (boxes) => filled(new OzoneList(), boxes),
  array: (boxes) => boxes,
  plainMap: (boxes) => new Map(boxes.entries()),
  plainSet: (boxes) => new Set(boxes),
};

const WALKS = [
  ["a map", "map", (map) => total(map.values())],
  ["a map in reverse", "map", (map) => total(map.values({ reverse: true }))],
  ["a map, key by key", "map", (map) => total(range(map.size), (index) => map.get(keyOf(index)))],
  ["a map with long keys", "longKeys", (map) => total(map.values())],
  ["a map with long keys in reverse", "longKeys", (map) => total(map.values({ reverse: true }))],
  ["values that hold references", "wrapped", (map) => total(map.values(), ({ item }) => item)],
  ["a set", "set", (set) => total(set, ([, box]) => box)],
  ["a list", "list", (list) => total(list)],
  ["a list in reverse", "list", (list) => total(list.values({ reverse: true }))],
  ["a list made into an array", "list", (list) => total(list.toArray())],
  ["an array", "array", (array) => total(array)],
  ["an array in reverse", "array", (array) => total(array.toReversed())],
  ["a Map", "plainMap", (map) => total(map.values())],
  ["a Set", "plainSet", (set) => total(set)],
];

/** Boxes of 1, in an order that has nothing to do with their ids. */
async function scatteredBoxes(db, count, bytes) {
  const all = await db.root("boxes", BoxProxy, []);
  for (let made = 0; made < count; made += 500) {
    await run(all, (self) => {
      for (const _ of range(Math.min(500, count - made))) {
        self.value.push(Object.assign(new Box(1), { other: "x".repeat(bytes) }));
      }
    });
  }
  await run(all, (self) => self.put(range(count).map((index) => self.value[(index * 7919) % count])));
  return all;
}

/** Empties the cache and the store's buffer. */
function cool({ engine }) {
  engine.space.forget();
  engine.store.view.ahead.clear();
  engine.store.view.misses.fill(-1);
}

/** What some work gives, the round trips that its loads take, and the bytes that the largest brings. */
async function measured({ engine }, work) {
  const { links, view } = engine.store;
  const sizes = [];
  links.query = (...args) => {
    const rows = Object.getPrototypeOf(links).query.apply(links, args);
    sizes.push(Object.values(rows[0])[0]?.length ?? 0);
    // In a database this small, records with near ids would hide every miss.
    view.misses.fill(-1);
    return rows;
  };
  const result = await work();
  delete links.query;
  return { result, trips: sizes.length, largest: Math.max(...sizes), spare: view.ahead.size };
}

describe("with objects that are scattered", () => {
  let db = null;
  const holders = {};

  beforeAll(async () => {
    const engine = await Engine.open(await openPostgresStore(postgresAddress(postgresUrl()), {}), classes);
    db = Object.assign(new Client(new LocalConnection(engine)), { engine });
    const all = await scatteredBoxes(db, OBJECTS, BYTES);
    for (const [name, hold] of Object.entries(HOLDERS)) {
      holders[name] = await run(await db.root(name, BoxProxy), (self, { value }) => self.put(hold(value)) ?? self, all);
    }
  });
  afterAll(() => db.close());

  const use = (name, script) => run(holders[name], ({ value }) => script(value));

  async function expectFewTrips(work) {
    const { result, trips } = await measured(db, work);
    expect(result).toBe(OBJECTS);
    expect(trips).toBeLessThanOrEqual(OBJECTS / 20);
  }

  test.each(WALKS)("a cold walk over %s takes at most one round trip for 20 objects", async (_, name, walk) => {
    cool(db);
    await expectFewTrips(() => use(name, walk));
  });

  test("so does one in a transaction", async () => {
    cool(db);
    await expectFewTrips(() => db.transaction(() => use("longKeys", (map) => total(map.values()))));
  });

  test("so does one whose leaves are cached", async () => {
    cool(db);
    await use("longKeys", (map) => [...map.keys()].length);
    await expectFewTrips(() => use("longKeys", (map) => total(map.values())));
  });

  test("a lookup, or a walk over the keys, fetches none of the other objects", async () => {
    for (const script of [(map) => map.get(keyOf(OBJECTS / 2)).value, (map) => [...map.keys()].length]) {
      cool(db);
      expect((await measured(db, () => use("map", script))).spare).toBe(0);
    }
  });
});

test("large objects are fetched together too, up to a bound on the bytes", async () => {
  const [db] = await enginesOn(postgresUrl(), 1);
  const all = await scatteredBoxes(db, 140, 100_000);
  cool(db);
  const { result, trips, largest } = await measured(db, () => run(all, ({ value }) => total(value)));
  expect(result).toBe(140);
  expect(trips).toBeLessThanOrEqual(140 / 20);
  expect(largest).toBeLessThan(9 * 2 ** 20);
});

test("what is fetched ahead is never newer than the view, nor used once it has changed", async () => {
  const [writer, reader] = await enginesOn(postgresUrl(), 2);
  const mine = await scatteredBoxes(writer, 10, 0);
  const theirs = await reader.root("boxes", BoxProxy);
  const move = (from, to) => run(mine, ({ value }) => [value[from].value--, value[to].value++]);
  cool(reader);
  await measured(reader, () => run(theirs, ({ value }) => value[0].value));
  await move(0, 9);
  const seen = [];
  await measured(reader, () => run(theirs, ({ value }) => seen.push(total(value))));
  expect(seen).toEqual([10]);

  cool(reader);
  expect((await measured(reader, () => run(theirs, ({ value }) => total(value.slice(0, 3))))).spare).toBe(7);
  await move(1, 8);
  expect(await run(theirs, ({ value }) => value.map((box) => box.value))).toEqual([0, 0, 1, 1, 1, 1, 1, 1, 2, 2]);
});
