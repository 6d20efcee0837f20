import assert from "node:assert/strict";
import { describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { OzoneList, OzoneListProxy } from "../../src/index.js";
import { lastingStore, openOn, URL_KINDS } from "../support/databases.js";
import { checkTree, collect, compareWithModel, randomValue } from "./support.js";

const numbers = (count) => Array.from({ length: count }, (_, index) => index);
const json = JSON.stringify;

/** Each does one thing to the list and to the array, and gives both results. */
const GROWING = [
  (list, array, { values }) => [list.push(...values()), array.push(...values())],
  (list, array, { values }) => [list.unshift(...values()), array.unshift(...values())],
  (list, array, { from, values }) => [list.insert(from, ...values()), void array.splice(from, 0, ...values())],
  (list, array, { from, to, values }) => [
    list.subList(from, to).push(...values()),
    to - from + array.splice(to, 0, ...values()).length + values().length,
  ],
];
const OTHERS = [
  (list, array) => [list.pop(), array.pop()],
  (list, array) => [list.shift(), array.shift()],
  (list, array, { from }) => (from < array.length ? [list.removeAt(from), array.splice(from, 1)[0]] : []),
  (list, array, { from, values }) =>
    from < array.length ? [list.set(from, values()[0]), void array.splice(from, 1, values()[0])] : [],
  (list, array, { from }) => [list.at(-from), array.at(-from)],
  (list, array, { from }) => [list.at(from)?.tags?.push(from), array.at(from)?.tags?.push(from)],
  (list, array, { from, to }) => [list.slice(from - array.length, to), array.slice(from - array.length, to)],
  (list, array, { from, to }) => [
    [...list.subList(from, to).values({ reverse: true })],
    array.slice(from, to).reverse(),
  ],
  (list, array, { from, to }) => [list.subList(from, to).clear(), void array.splice(from, to - from)],
  (list, array, { from, to, values }) => {
    const part = array.slice(from, to).map(json);
    const [view, wanted] = [list.subList(from, to), values()[0]];
    return [
      [view.indexOf(wanted), view.lastIndexOf(wanted), view.containsAll(values())],
      [
        part.indexOf(json(wanted)),
        part.lastIndexOf(json(wanted)),
        values().every((value) => part.includes(json(value))),
      ],
    ];
  },
  ...["removeAll", "retainAll"].map((method) => (list, array, { from, to, values }) => {
    const keeps = (value) => values().map(json).includes(json(value)) === (method === "retainAll");
    const kept = array.slice(from, to).filter(keeps);
    return [list.subList(from, to)[method](values()), array.splice(from, to - from, ...kept).length > kept.length];
  }),
];

test.each([1, 2, 3])("agrees with Array through random operations (seed %i)", async (seed) => {
  const step = (list, array, random, growing) => {
    const from = random.below(array.length + 1);
    const to = Math.min(array.length, from + random.below(growing ? 6 : 60));
    const values = Array.from({ length: 1 + random.below(8) }, () => randomValue(random));
    const operation = random.pick(random.chance(growing ? 0.5 : 0.1) ? GROWING : OTHERS);
    const [actual, expected] = operation(list, array, { from, to, values: () => structuredClone(values) });
    assert.deepEqual([actual, list.length], [expected, array.length]);
  };
  const same = (list, array) => assert.deepEqual(list.toArray(), array);
  expect(await compareWithModel({ seed, create: () => new OzoneList(), model: [], step, same })).toBeGreaterThanOrEqual(
    3,
  );
});

test("an index out of range is a RangeError, and changes nothing", () => {
  const list = new OzoneList(numbers(3));
  const uses = [
    ["set", 3, 0],
    ["set", -1, 0],
    ["insert", 4, 0],
    ["removeAt", 1.5],
    ["subList", 2, 1],
    ["subList", 0, 4],
    ["listIterator", 4],
  ];
  for (const [method, ...args] of uses) expect(() => list[method](...args)).toThrow(RangeError);
  expect(() => list.removeAt("0")).toThrow(TypeError);
  expect([list.at(3), list.toArray()]).toEqual([undefined, [0, 1, 2]]);
});

test("plain values are compared by structure, and database objects by identity", () => {
  const box = new Box();
  const ring = () => {
    const value = { name: "ring" };
    return Object.assign(value, { value });
  };
  const values = () => [
    { a: 1, b: [box] },
    new Date(5),
    new Set([{ a: 1 }, 2]),
    new Map([[1, /x/]]),
    Buffer.from("a"),
    ring(),
    Number.NaN,
  ];
  const list = new OzoneList(values());
  expect(values().map((value) => list.indexOf(value))).toEqual(numbers(7));
  expect(list.includes({ b: [box], a: 1 })).toBe(true);
  const others = [
    { a: 1, b: [new Box()] },
    { a: 1 },
    new Date(6),
    new Set([{ a: 2 }, 2]),
    new Map([[1, /y/]]),
    new Uint8Array([97]),
  ];
  expect(others.filter((value) => list.includes(value))).toEqual([]);
});

test("iterating goes by index, as it does on an array", () => {
  const churn = (list, remove) => {
    const seen = [];
    for (const value of list) {
      seen.push(value);
      if (value % 3 === 0) remove(list);
      if (value % 50 === 1) list.push(-1);
    }
    return seen;
  };
  const shift = (list) => list.shift();
  expect(churn(new OzoneList(numbers(1000)), shift)).toEqual(churn(numbers(1000), shift));
});

test("a list can be added to itself, and used as a queue without growing", () => {
  const list = new OzoneList(numbers(300));
  list.addAll(list);
  for (let turn = 0; turn < 20_000; turn++) list.push(list.shift());
  expect([list.length, checkTree(list).nodes < 12]).toEqual([600, true]);
});

test("an operation at either end or in the middle loads one path", async () => {
  const store = lastingStore();
  const list = await (await openOn(store, { cacheSize: 0 })).createObject(OzoneListProxy, numbers(200_000));
  const load = store.load.bind(store);
  for (const use of [
    () => list.unshift(0),
    () => list.push(0),
    () => list.insert(99_999, 0),
    () => list.removeAt(7777),
    () => list.at(-5),
  ]) {
    let loads = 0;
    store.load = (id) => ++loads && load(id);
    await use();
    expect(loads).toBeLessThanOrEqual(5);
  }
});

const HOMES = {
  "in a method": (values) => new OzoneList(values),
  ...Object.fromEntries(
    Object.entries(URL_KINDS).map(([kind, openOne]) => [
      `on a ${kind} client`,
      async (values) => (await openOne()).createObject(OzoneListProxy, values),
    ]),
  ),
};

describe.each(Object.entries(HOMES))("%s", (_home, create) => {
  test("nested views are live, and follow the changes made through them", async () => {
    const list = await create(numbers(10));
    const outer = list.subList(2, 8);
    const inner = outer.subList(1, 3);
    await Promise.all([inner.push("a"), inner.push("b"), inner.shift()]);
    await list.set(3, "c");
    expect([await inner.toArray(), await collect(outer)]).toEqual([
      ["c", "a", "b"],
      [2, "c", "a", "b", 5, 6, 7],
    ]);
    await expect(async () => inner.set(3, 0)).rejects.toThrow(RangeError);
    await expect(async () => outer.subList(0, 8).toArray()).rejects.toThrow(RangeError);
    await list.retainAll(new Set([0, 1, 2, "c"]).values());
    expect(await inner.toArray()).toEqual(["c"]);
  });

  test("a view ends with the one that it was taken from", async () => {
    const list = await create(numbers(6));
    const outer = list.subList(0, 3);
    const inner = outer.subList(1, 3);
    await inner.at(0);
    for (const view of [outer, inner]) await view.clear();
    await outer.push(9);
    expect([await outer.toArray(), await list.toArray()]).toEqual([[9], [9, 3, 4, 5]]);
  });

  test("a list iterator steps both ways and edits", async () => {
    const list = await create(["a", "b", "c"]);
    const iterator = list.listIterator(1);
    await expect(async () => iterator.remove()).rejects.toThrow(TypeError);
    expect(await iterator.next()).toEqual({ done: false, value: "b" });
    await Promise.all([iterator.set("B"), iterator.add("x")]);
    expect([(await iterator.previous()).value, (await iterator.previous()).value]).toEqual(["x", "B"]);
    await iterator.remove();
    expect([await collect(iterator), await iterator.hasNext(), await list.toArray()]).toEqual([
      ["x", "c"],
      false,
      ["a", "x", "c"],
    ]);
    await expect(async () => list.listIterator(4).next()).rejects.toThrow(RangeError);
  });

  test("a long list is iterated in both directions", async () => {
    const list = await create(numbers(1500));
    await list.addAll(list);
    expect(await collect(list)).toEqual([...numbers(1500), ...numbers(1500)]);
    expect(await collect(list.subList(1500, 3000).values({ reverse: true }))).toEqual(numbers(1500).reverse());
  });
});

describe.each(Object.entries(URL_KINDS))("on a %s client, views and iterators", (_kind, openOne) => {
  test("keep their place among calls that are not awaited, and copy their arguments at once", async () => {
    const db = await openOne();
    const list = await db.createObject(OzoneListProxy, numbers(1).values());
    const [view, shared] = [list.subList(0, 1), { n: 0 }];
    await db.transaction(() => {
      for (shared.n = 1; shared.n <= 3; shared.n++) view.push(shared, shared);
    });
    const [, , copy] = await Promise.all([view.push("a"), view.push("b"), list.toArray(), list.clear()]);
    expect(copy).toEqual([0, ...[1, 1, 2, 2, 3, 3].map((n) => ({ n })), "a", "b"]);
    await expect(list.addAll(view)).rejects.toThrow(/first collect its entries in an array/);
    const iterator = list.listIterator();
    await expect(Promise.all([iterator.add(1), iterator.add(2), db.close()])).resolves.toHaveLength(3);
  });

  test("go back to where they were when a transaction is undone", async () => {
    const db = await openOne();
    const list = await db.createObject(OzoneListProxy, numbers(4));
    const [view, iterator] = [list.subList(0, 2), list.listIterator()];
    const undone = db.transaction(() =>
      Promise.all([view.push(9), iterator.next()]).then(() => Promise.reject(new Error("undo"))),
    );
    await expect(undone).rejects.toThrow("undo");
    expect([await view.toArray(), (await iterator.next()).value]).toEqual([[0, 1], 0]);
  });
});
