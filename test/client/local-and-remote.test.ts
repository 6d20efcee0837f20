/** An embedded call passes small values as templates, and a remote one as bytes. No program may be able to tell. */
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { Money } from "../../fixtures/runtime/src/money.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { Encoder, Reference } from "../../src/runtime/codec/index.js";
import { run, runReadOnly, startServer, URL_KINDS } from "../support/databases.js";
import { manyShapes, RandomValues } from "../support/random-values.js";
import { awkwardValues, nested } from "../support/values.js";

const openBoxes = () =>
  Promise.all(["memory", "remote"].map(async (kind) => (await URL_KINDS[kind]()).createObject(BoxProxy)));

/** The encoder's own bytes, which show order and sharing and owe nothing to templates. */
function exactly(value) {
  const identify = (object) =>
    object instanceof Money
      ? { layout: 1, fieldsOf: ({ amount }) => ({ amount }) }
      : new Reference(Number(object.identity().slice(1)), 0);
  return new Encoder({ identify }).encode(value, "value", 1).toLatin1();
}

/** Each takes a value that `make` gives through a call, and gives what arrives. */
const WAYS = {
  argument: (box, make) => run(box, (_, value) => exactly(value), make()),
  result: async (box, make) => exactly(await run(box, make)),
  field: async (box, make) => {
    await run(box, (self) => void Object.assign(self, { value: make(self) }));
    return exactly(await runReadOnly(box, (self) => self.value));
  },
};

/** Keys that are met for the first time go as bytes, so each way is taken twice. */
function outcomes(boxes, make) {
  const ofBox = async (box) => {
    const found = [];
    for (const way of [...Object.values(WAYS), ...Object.values(WAYS)])
      found.push(await way(box, make).catch(({ name, code, message }) => ({ name, code, message })));
    return found;
  };
  return Promise.all(boxes.map(ofBox));
}

test("random values arrive exactly, with their sharing and cycles", async () => {
  const check = async (box, seed) => {
    const make = (self = box) => new RandomValues(seed, [self]).value(seed % 2 ? 0.2 : 0);
    const expected = exactly(make());
    const echoed = await run(box, (_, value) => value, make());
    const made = await run(box, make);
    const [, stored] = await Promise.all([box.put(make()), runReadOnly(box, (self) => self.value)]);
    const arrived = [exactly(echoed), exactly(made), exactly(stored), await WAYS.argument(box, make)];
    expect(arrived, `seed ${seed}`).toEqual(arrived.map(() => expected));
  };
  for (const box of await openBoxes()) await Promise.all(Array.from({ length: 150 }, (_, seed) => check(box, seed)));
});

const define = (target, key, descriptor) => Object.defineProperty(target, key, descriptor);
const twice = (value) => [value, value];

const ACCEPTED = {
  "awkward values": awkwardValues,
  "zeros and lone surrogates": () => ({ a: [-0, 0, Number.NaN], b: ["\ud800", `${"a".repeat(40)}\udc00`] }),
  "a hole": () => Object.assign([], { 0: undefined, 2: 1 }),
  "a hole at the end": () => Object.assign([1], { length: 2 }),
  "a shared array": () => twice([]),
  "a shared date": () => twice(new Date(1)),
  "a cycle": () => ((object) => Object.assign(object, { a: [object] }))({}),
  "an invalid date": () => [new Date(Number.NaN)],
  "an object with no prototype": () => [Object.assign(Object.create(null), { a: 1 })],
  "frozen values": () => Object.freeze({ a: Object.freeze([1]) }),
  "values of another realm": () => runInNewContext("({ a: [new Date(1)] })"),
  "a value class": () => ({ a: [new Money(1, "EUR")] }),
  "16 shapes": () => manyShapes(16),
  "17 shapes": () => manyShapes(17),
  "32 levels": () => nested(32),
  "33 levels": () => nested(33),
  "1,000 levels": () => nested(1000),
  "many containers": () => Array.from({ length: 600 }, (_, a) => ({ a })),
  "more than a writer's buffer": () => ["€".repeat(50_000), 1],
};

test("unusual values arrive exactly", async () => {
  const boxes = await openBoxes();
  for (const [name, make] of Object.entries(ACCEPTED)) {
    const expected = exactly(make());
    const arrived = (await outcomes(boxes, make)).flat().map((outcome) => outcome === expected || outcome);
    expect(arrived, name).toEqual(arrived.map(() => true));
  }
});

test("a value too large for a template arrives exactly", async () => {
  const value = ["a".repeat(3 * 2 ** 20), { a: "b".repeat(2 * 2 ** 20) }];
  for (const box of await openBoxes())
    expect(exactly(await run(box, (_, given) => given, value)) === exactly(value)).toBe(true);
});

const REFUSED = {
  "a getter": [() => define({}, "a", { get: () => 1, enumerable: true }), /\[0\]\.a.* a getter/],
  "a hidden property": [() => define({ a: 1 }, "b", { value: 1 }), /\[0\]\.b.* not enumerable/],
  "a symbol key": [() => ({ a: 1, [Symbol("s")]: 1 }), /keyed by a symbol/],
  "a hidden symbol key": [() => define({ a: 1 }, Symbol("s"), { value: 1 }), /keyed by a symbol/],
  "a symbol key of an array": [() => Object.assign([1], { [Symbol("s")]: 1 }), /keyed by a symbol/],
  "a symbol key of a date": [() => Object.assign(new Date(1), { [Symbol("s")]: 1 }), /keyed by a symbol/],
  "a named property of an array": [() => Object.assign([1], { a: 1 }), /named property of an array/],
  "that, and a hole": [() => Object.assign(new Array(1), { a: 1 }), /named property of an array/],
  "a named property of a date": [() => Object.assign(new Date(1), { a: 1 }), /added property of a Date/],
  "a symbol": [() => ({ a: Symbol("s") }), /\[0\]\.a .*symbol/],
  "a function": [() => ({ a: [() => 1] }), /\[0\]\.a\[0\] .*function/],
  "a subclass of Array": [() => new (class Row extends Array {})(), /Row/],
  "a false array": [() => Object.create(Array.prototype), /\[0\]/],
  "a false date": [() => Object.create(Date.prototype), /\[0\]/],
  "1,001 levels": [() => nested(1000), /nests deeper/, "OZONE_LIMIT"],
};

test("what cannot be sent is refused with the same error", async () => {
  const boxes = await openBoxes();
  await outcomes(boxes, () => ({ a: 1 }));
  for (const [name, [make, message, code = "OZONE_UNSTORABLE"]] of Object.entries(REFUSED)) {
    const [local, remote] = await outcomes(boxes, () => [make()]);
    expect(local, name).toEqual(
      local.map(() => ({ name: "OzoneError", code, message: expect.stringMatching(message) })),
    );
    expect(remote, name).toEqual(local);
    expect(local.slice(3), name).toEqual(local.slice(0, 3));
  }
});

test("arguments that share structure still do in the method", async () => {
  const shared = { a: [1] };
  for (const box of await openBoxes())
    for (const _time of [1, 2]) expect(await run(box, (_, one, other) => one.a === other, shared, shared.a)).toBe(true);
});

test("neither side sees what the other does to its value afterwards", async () => {
  const make = () => ({ a: [1], b: new Date(1) });
  const spoil = (value) => void [value.a.push(2), value.b.setTime(2)];
  for (const box of await openBoxes()) {
    for (const _time of [1, 2]) {
      const given = make();
      const calls = [box.put(0), box.put(given)];
      spoil(given);
      await Promise.all(calls);
      spoil(await box.get());
      (await runReadOnly(box, (self) => self.value.a)).push(2);
      const [lent, kept] = [make(), make()];
      await run(box, (_, value) => spoil(value), lent);
      const result = run(box, () => kept);
      await run(box, () => spoil(kept));
      expect([await box.get(), lent, await result]).toEqual([make(), make(), make()]);
    }
  }
});

test("a transaction's replay gets the arguments as they were, and knows a reply in either form", async () => {
  for (const kind of ["memory", "remote"]) {
    const db = await URL_KINDS[kind]();
    const box = await db.createObject(BoxProxy);
    const [hasCalled, mayCommit] = [gate(), gate()];
    let attempts = 0;
    const append = (self, list) => {
      list.push(2);
      self.value = list;
      return { [`firstMetIn${kind}`]: list };
    };
    const transaction = db.transaction(async () => {
      attempts++;
      await run(box, append, [1]);
      hasCalled.open();
      await mayCommit;
    });
    await hasCalled;
    await run(box, (self) => void Object.assign(self, { other: 1 }));
    mayCommit.open();
    await transaction;
    expect([await run(box, (self) => [self.value, self.other]), attempts]).toEqual([[[1, 2], 1], 1]);
  }
});

function gate() {
  let open = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}

test("a remote client works where code cannot be made from text", async () => {
  const { url } = await startServer();
  const script = `
    const { openDatabase } = await import(${JSON.stringify(new URL("../../dist/index.js", import.meta.url))});
    for (let round = 0; round < 3; round++) {
      const db = await openDatabase(${JSON.stringify(url)});
      console.log(await db.objectNames());
      await db.close();
    }`;
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module", "--eval", script];
  expect((await promisify(execFile)(process.execPath, flags)).stdout).toBe("[]\n".repeat(3));
});
