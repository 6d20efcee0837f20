import assert from "node:assert/strict";
import { describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneTreeMap, OzoneTreeMapProxy } from "../../src/index.js";
import { countRecords, failsWith, lastingStore, open, openOn, run, URL_KINDS } from "../support/databases.js";
import { checkTree, collect, compareWithModel, randomValue } from "./support.js";

const sorted = (model) => [...model].sort(([first], [second]) => (first < second ? -1 : 1));
const pairs = (count) => Array.from({ length: count }, (_, key) => [key, `v${key}`]);

test.each([1, 2, 3])("agrees with Map through random operations (seed %i)", async (seed) => {
  // Long keys make narrow branches, and so a tall tree of few entries.
  const keyOf = (number) =>
    String(number)
      .padStart(4, "0")
      .padEnd(seed * 60, ".");
  const step = (map, model, random, growing) => {
    const number = random.below(3000);
    const [key, end] = [keyOf(number), keyOf(number + random.below(growing ? 20 : 150))];
    const choice = random.below(20);
    if (choice < (growing ? 13 : 3)) {
      const value = randomValue(random);
      map.set(key, structuredClone(value));
      model.set(key, value);
    } else if (choice < 16) assert.equal(map.delete(key), model.delete(key));
    else if (choice < 19) {
      assert.deepEqual([map.has(key), map.get(key), map.size], [model.has(key), model.get(key), model.size]);
      for (const each of [map, model]) each.get(key)?.tags?.push(number);
    } else {
      const view = map.tailMap(key).headMap(end);
      const inside = sorted([...model].filter(([each]) => each >= key && each < end));
      assert.deepEqual([[...view], view.size, view.lastKey()], [inside, inside.length, inside.at(-1)?.[0]]);
      assert.deepEqual([...view.entries({ reverse: true })], inside.toReversed());
      view.clear();
      for (const [each] of inside) model.delete(each);
    }
  };
  const same = (map, model) => assert.deepEqual([...map], sorted(model));
  const height = await compareWithModel({ seed, create: () => new OzoneTreeMap(), model: new Map(), step, same });
  expect(height).toBeGreaterThanOrEqual(3);
});

describe("keys", () => {
  test("of every kind have one order", () => {
    const [older, newer] = [new Box(), new Box()];
    older.identity();
    const keys = [
      false,
      true,
      -Infinity,
      -1n,
      0,
      1,
      1n,
      1.5,
      "",
      "B",
      "a",
      new Date(0),
      older,
      newer,
      [],
      [1],
      [1, "a"],
      [2],
    ];
    const map = new OzoneTreeMap(keys.toReversed().map((key) => [key, 0]));
    expect([...map.keys()]).toEqual(keys);
    expect(map.has(-0)).toBe(true);
  });

  test("are copied in and out", () => {
    const key = [new Date(1)];
    const map = new OzoneTreeMap([[key, "value"]]);
    key[0].setTime(2);
    map.firstKey()[0].setTime(3);
    expect(map.get([new Date(1)])).toBe("value");
  });

  test.each([Number.NaN, {}, null, undefined, new Date(Number.NaN), [1, {}], Symbol("s")])(
    "that cannot be ordered are a TypeError (%#)",
    (key) => {
      const map = new OzoneTreeMap();
      for (const use of ["set", "get", "has", "delete", "headMap"]) expect(() => map[use](key)).toThrow(TypeError);
      expect(map.size).toBe(0);
    },
  );

  test("outside a view are refused or absent", () => {
    const map = new OzoneTreeMap(pairs(10));
    const view = map.subMap(2, 5);
    for (const use of [() => view.set(5, ""), () => view.set(1, ""), () => view.headMap(6), () => map.subMap(5, 2)]) {
      expect(use).toThrow(RangeError);
    }
    expect([view.get(5), view.has(1), view.delete(7), view.tailMap(5).size]).toEqual([undefined, false, false, 0]);
    expect([...map]).toEqual(pairs(10));
  });

  test("follow a subclass's order", () => {
    class Caseless extends OzoneTreeMap {
      compare(first, second) {
        return first.localeCompare(second, "en", { sensitivity: "accent" });
      }
    }
    expect([...new Caseless().set("B", 1).set("a", 2).set("b", 3)]).toEqual([
      ["a", 2],
      ["B", 3],
    ]);
  });
});

test("iterating sees entries added ahead, and skips those deleted ahead", () => {
  const map = new OzoneTreeMap(pairs(1000));
  const seen = [];
  for (const key of map.keys()) {
    seen.push(key);
    map.delete(key);
    map.delete(key + 1);
    if (key === 500) map.set(-1, "behind").set(2000, "ahead");
  }
  expect(seen).toEqual([...Array.from({ length: 500 }, (_, half) => 2 * half), 2000]);
  expect([...map.keys()]).toEqual([-1]);
});

test("sorted input is loaded with one comparison an entry, into full nodes", () => {
  let comparisons = 0;
  class Counting extends OzoneTreeMap {
    compare(first, second) {
      comparisons++;
      return first - second;
    }
  }
  const map = new Counting(pairs(50_000));
  expect([map.size, comparisons]).toEqual([50_000, 49_999]);
  expect(checkTree(map).nodes).toBeLessThan(50_000 / 120);
});

describe("in a database", () => {
  test("one operation loads and writes one path, and a small map is one object", async () => {
    const store = lastingStore();
    const db = await openOn(store, { cacheSize: 0 });
    const empty = countRecords(store);
    await db.createObject(OzoneTreeMapProxy, pairs(100));
    expect(countRecords(store)).toBe(empty + 1);
    const map = await db.createObject(OzoneTreeMapProxy, pairs(100_000));
    const [load, commit] = [store.load.bind(store), store.commit.bind(store)];
    const cost = { loads: 0, bytes: 0 };
    store.load = (id) => ++cost.loads && load(id);
    store.commit = (changes) => {
      for (const { record } of changes) cost.bytes += record?.state.length ?? 0;
      return commit(changes);
    };
    await map.set(50_000.5, "new");
    expect(cost.loads).toBe(3);
    expect(cost.bytes).toBeLessThan(5000);
  });

  test("a leaf whose values grow in place is split", async () => {
    const box = await (await open("ozonedb:memory")).createObject(BoxProxy);
    await run(
      box,
      (self) => void Object.assign(self, { value: new OzoneTreeMap(pairs(300).map(([key]) => [key, []])) }),
    );
    for (let start = 100; start < 200; start += 10) {
      await run(box, (self) =>
        [...self.value.subMap(start, start + 10).values()].map((list) => list.push("x".repeat(1e6))),
      );
    }
    const { nodes } = await run(box, (self) => checkTree(self.value));
    expect([nodes > 100, await run(box, (self) => self.value.get(150)[0].length)]).toEqual([true, 1e6]);
  });

  test("a value that cannot even be read does not break the tree", async () => {
    const map = new OzoneTreeMap(pairs(3));
    const hostile = Object.defineProperty({}, "x", { enumerable: true, get: () => assert.fail() });
    expect([...map.set(0.5, 0).set(1.5, hostile).keys()]).toEqual([0, 0.5, 1, 1.5, 2]);
    expect(map.get(2)).toBe("v2");
  });

  test("each entry owns its plain values", async () => {
    const box = await (await open("ozonedb:memory")).createObject(BoxProxy);
    await run(
      box,
      (self, shared) => void Object.assign(self, { value: new OzoneTreeMap().set(1, shared).set(2, shared) }),
      [],
    );
    await run(box, (self) => self.value.get(1).push("only here"));
    expect(await run(box, (self) => [...self.value.values()])).toEqual([["only here"], []]);
  });

  test("copying and deleting cover its nodes, and not the objects in it", async () => {
    const store = lastingStore();
    const db = await openOn(store);
    const member = await db.createObject(BoxProxy, "member");
    const before = countRecords(store);
    const map = await db.createObject(OzoneTreeMapProxy, pairs(20_000));
    await map.set(7, member);
    const copy = await db.copyObject(map);
    await db.deleteObject(map);
    expect([await copy.size(), await copy.get(19_999), await copy.get(7)]).toEqual([20_000, "v19999", member]);
    await db.deleteObject(copy);
    expect([countRecords(store), await member.get()]).toEqual([before, "member"]);
  });

  test("views and iterators cannot be stored or returned", async () => {
    const box = await (await open("ozonedb:memory")).createObject(BoxProxy);
    for (const make of [() => new OzoneTreeMap().headMap(1), () => new OzoneTreeMap().keys()]) {
      await expect(run(box, make)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /Spread it into an array/));
    }
  });
});

test.each(Object.entries(URL_KINDS))(
  "a %s client has the same members, and iterates in pages",
  async (_kind, openOne) => {
    const map = await (await openOne()).root("map", OzoneTreeMapProxy, new Map(pairs(2000)));
    expect(await map.set(-1, "first")).toBe(map);
    expect([await map.size(), await map.firstKey(), await map.lastKey(), await map.delete(-1)]).toEqual([
      2001,
      -1,
      1999,
      true,
    ]);
    expect(await collect(map)).toEqual(pairs(2000));
    const view = map.tailMap(100).subMap(200, 1500);
    expect(await collect(view.keys({ reverse: true }))).toEqual(Array.from({ length: 1300 }, (_, step) => 1499 - step));
    expect(await view.set(200, "changed")).toBe(view);
    await expect(view.set(1500, "")).rejects.toThrow(RangeError);
    await expect(map.set(Number.NaN, "")).rejects.toThrow(TypeError);
    await expect(map.set(1, view)).rejects.toEqual(failsWith("OZONE_UNSTORABLE"));
    expect(await view.headMap(202).toMap()).toEqual(new Map([[200, "changed"], pairs(202)[201]]));
    const seen = [];
    for await (const value of map.values()) if (seen.push(value) === 1) await view.clear();
    expect([seen.length, seen.at(-1), await map.size()]).toEqual([512 + 500, "v1999", 700]);
  },
);
