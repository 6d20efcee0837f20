import { describe, expect, test } from "vitest";
import { Box, scripts } from "../../fixtures/runtime/src/box.js";
import { Money } from "../../fixtures/runtime/src/money.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { Shape, Square } from "../../fixtures/runtime/src/shapes.js";
import { CACHE_KINDS, failsWith, run, runReadOnly } from "../support/databases.js";

describe.each(Object.entries(CACHE_KINDS))("with %s", (_kind, openOne) => {
  const newBox = async (value) => (await openOne()).createObject(BoxProxy, value);

  test.each([
    ["deep in a field", { a: [{ b: [1] }] }, (value) => value.a[0].b.push(2), { a: [{ b: [1, 2] }] }],
    ["to a date", new Date(0), (value) => value.setTime(5), new Date(5)],
    ["to a buffer", Buffer.from([1]), (value) => value.fill(2), Buffer.from([2])],
    ["to a map in a set", new Set([new Map()]), (value) => [...value][0].set(1, 2), new Set([new Map([[1, 2]])])],
    ["from 0 to -0", [0], (value) => value.fill(-0), [-0]],
    ["to a value class", new Money(1, "EUR"), (value) => Object.assign(value, { amount: 2 }), new Money(2, "EUR")],
  ])("a change %s is saved", async (_what, before, change, after) => {
    const box = await newBox(before);
    await run(box, (self) => void change(self.value));
    expect(await box.get()).toEqual(after);
  });

  test("what cannot be stored is refused even when it is the only change to a value", async () => {
    const box = await newBox({ list: [{ when: new Date(0) }] });
    const additions = [
      (target) => Object.assign(target, { [Symbol("tag")]: 1 }),
      (target) => Object.assign(target, { extra() {} }),
      (target) => Object.setPrototypeOf(target, {}),
    ];
    for (const pick of [(value) => value, (value) => value.list, (value) => value.list[0].when]) {
      for (const add of additions) {
        await expect(run(box, (self) => void add(pick(self.value)))).rejects.toEqual(failsWith("OZONE_UNSTORABLE"));
      }
    }
  });

  test("a change only to the order of keys is saved", async () => {
    const box = await newBox({ a: 1, b: 1 });
    await run(box, ({ value }) => delete value.a && void Object.assign(value, { a: 1 }));
    expect(Object.keys(await box.get())).toEqual(["b", "a"]);
  });

  test("a change that only makes a hole is saved", async () => {
    const box = await newBox([undefined]);
    await run(box, (self) => delete self.value[0]);
    expect(Object.keys(await box.get())).toEqual([]);
  });

  test("a change to another object's field is saved", async () => {
    const box = await newBox();
    await run(box, (self) => void Object.assign(self, { next: new Box([]) }));
    await run(box, (self) => self.next.value.push(1));
    expect(await run(box, (self) => self.next.value)).toEqual([1]);
  });

  test("assigning a list, or a copy of it, to its own field keeps it", async () => {
    const box = await newBox([1, 2]);
    await run(box, (self) => void Object.assign(self, { value: self.value }));
    await run(box, (self) => void Object.assign(self, { value: [...self.value, 3] }));
    expect(await box.get()).toEqual([1, 2, 3]);
  });

  test("structure stays shared within an object, even when only the sharing changed", async () => {
    const box = await newBox([{ n: 0 }, { n: 0 }]);
    await run(box, (self) => void self.value.fill(self.value[0]));
    await run(box, (self) => void Object.assign(self, { other: { inner: self.value[0] } }));
    await run(box, (self) => self.other.inner.n++);
    expect(await box.get()).toEqual([{ n: 1 }, { n: 1 }]);
    expect(await runReadOnly(box, (self) => self.other.inner === self.value[1])).toBe(true);
    await run(box, (self) => void Object.assign(self, { other: undefined }));
    expect(await run(box, (self) => [self.other, self.value.length])).toEqual([undefined, 2]);
  });

  test("after a call, each object owns a private copy of its values", async () => {
    const constant = [];
    const box = await newBox();
    await run(box, (self) => void Object.assign(self, { value: constant, next: new Box(constant) }));
    constant.push("outside");
    let alias = [];
    await run(box, (self) => {
      alias = self.value;
      alias.push(1);
    });
    alias.push("late");
    expect(await run(box, (self) => [self.value, self.next.value])).toEqual([[1], []]);
  });

  test("an object has one identity, and looks the same new or loaded", async () => {
    const box = await newBox();
    const look = (self) => {
      const square = self.value;
      const sameEverywhere = square.neighbours[0] === square && self.other.get(square) === "found";
      const { name, side } = { ...square };
      return [
        sameEverywhere,
        square instanceof Shape,
        square.constructor === Square,
        Object.keys(square).sort(),
        name,
        side,
      ];
    };
    const whenNew = await run(box, (self) => {
      self.value = new Square("s", 2);
      self.value.border(self.value);
      self.other = new Map([[self.value, "found"]]);
      return look(self);
    });
    expect(whenNew).toEqual([true, true, true, ["name", "neighbours", "price", "secret", "side"], "s", 2]);
    expect(await run(box, look)).toEqual(whenNew);
  });

  test("an exception undoes the whole call", async () => {
    const db = await openOne();
    const [box, victim] = [await db.root("box", BoxProxy, [1]), await db.root("victim", BoxProxy, "alive")];
    const failing = run(
      box,
      (self, other) => {
        self.value.push(2);
        self.next = new Box();
        self.database().nameObject(self.next, "new");
        self.database().deleteObject(other);
        throw Object.assign(new Error("undo"), { made: self.next });
      },
      victim,
    );
    const { made } = await failing.catch((error) => error);
    expect(await db.snapshot(box)).toEqual({ value: [1] });
    expect([await db.objectNames(), await victim.get()]).toEqual([["box", "victim"], "alive"]);
    expect((await db.createObject(BoxProxy)).identity()).not.toBe(made.identity());
    await expect(made.get()).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  });

  test("a new object is stored only if something refers to it, or it is returned", async () => {
    const db = await openOne();
    const box = await db.createObject(BoxProxy);
    const [dropped, named, returned] = await run(box, (self) => {
      const made = [new Box(), new Box(new Box("deep")), new Box("returned")];
      self.database().nameObject(made[1], "named");
      expect(self.database().objectForName("named", Box)).toBe(made[1]);
      expect(self.database().objectForIdentity(made[0].identity())).toBe(made[0]);
      return [made[0].identity(), made[1].identity(), made[2]];
    });
    expect(await db.objectForIdentity(dropped)).toBeUndefined();
    expect(await (await (await db.objectForIdentity(named)).get()).get()).toBe("deep");
    expect(await returned.get()).toBe("returned");
  });

  test("an object has exactly its declared fields", async () => {
    const box = await newBox(1);
    await expect(run(box, (self) => Object.assign(self, { extra: 1 }))).rejects.toThrow(/extra/);
    await expect(run(box, () => Object.assign(new Box(), { extra: 1 }))).rejects.toEqual(
      failsWith("OZONE_UNSTORABLE", /Box.extra/),
    );
    await expect(run(box, () => Object.assign(new Money(1, ""), { extra: 1 }))).rejects.toEqual(
      failsWith("OZONE_UNSTORABLE", /Money.extra/),
    );
    await expect(run(box, (self) => delete self.value)).rejects.toThrow(/value/);
    const reflect = (self) => [Reflect.set(self, "extra", 1), Reflect.deleteProperty(self, "value"), "extra" in self];
    expect(await run(box, reflect)).toEqual([false, false, false]);
    expect(await box.get()).toBe(1);
  });

  test("what cannot be stored fails the call, with its path", async () => {
    const box = await newBox([0]);
    const cases = [
      [(self) => self.value.push({ callback() {} }), /Box.value\[1\].callback is a function/],
      [(self) => void Object.assign(self, { other: () => 1 }), /Box.other is a function/],
      [(self) => self.value.push(new (class Unknown extends Box {})()), /Unknown.*ozone opp/],
      [async (self) => Promise.reject(self.value.push(1)), /Box.run\(\) is a Promise/],
    ];
    for (const [script, message] of cases)
      await expect(run(box, script)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", message));
    expect(await box.get()).toEqual([0]);
  });

  test("a reference to a deleted object loads, compares and has an identity, and nothing else", async () => {
    const db = await openOne();
    const gone = await db.createObject(BoxProxy);
    const box = await db.createObject(BoxProxy, [gone, gone]);
    await db.deleteObject(gone);
    const look = ({ value: [first, second] }, given) => [
      first === second,
      first === given,
      first instanceof Box,
      first.identity(),
    ];
    expect(await run(box, look, gone)).toEqual([true, true, true, gone.identity()]);
    await expect(run(box, (self) => self.value[0].get())).rejects.toEqual(failsWith("OZONE_NOT_FOUND", /Box o\d+/));
    const deleteThenUse = (self) => {
      const made = new Box(1);
      self.database().deleteObject(made);
      return made.value;
    };
    await expect(run(box, deleteThenUse)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  });

  test("a deleted object's method does not run, even if it reads no field", async () => {
    const db = await openOne();
    const gone = await db.createObject(BoxProxy);
    const box = await db.createObject(BoxProxy, gone);
    const answer = scripts.push(() => 42) - 1;
    const ask = (self) => self.value.run(answer);
    expect(await run(box, ask)).toBe(42);
    const notFound = failsWith("OZONE_NOT_FOUND");
    await expect(run(box, (self) => self.database().deleteObject(self.value) ?? ask(self))).rejects.toEqual(notFound);
    await db.deleteObject(gone);
    await expect(run(box, ask)).rejects.toEqual(notFound);
  });

  test("a copy has its own values, as they were at that moment", async () => {
    const box = await newBox([1]);
    const copy = await run(box, (self) => {
      self.value.push(2);
      self.other = self.value;
      const made = self.database().copyObject(self);
      made.other.push(3);
      return made;
    });
    expect([await box.get(), await copy.get()]).toEqual([
      [1, 2],
      [1, 2, 3],
    ]);
  });

  test("a @readonly method may not write", async () => {
    const box = await newBox([2, 1]);
    for (const write of [
      (self) => self.value.sort(),
      () => new Box(),
      (self) => self.database().nameObject(self, "n"),
    ]) {
      await expect(runReadOnly(box, write)).rejects.toEqual(failsWith("OZONE_READ_ONLY", /Box.runReadOnly/));
    }
    expect(await runReadOnly(box, (self) => self.value.toSorted())).toEqual([1, 2]);
  });

  test("an object that a method kept cannot be used between calls", async () => {
    const box = await newBox(1);
    let kept = [];
    await run(box, (self) => {
      self.next = new Box(2);
      kept = [self, self.next];
    });
    expect(() => kept[0].put(5)).toThrow(failsWith("OZONE_CLOSED", /outside a call/));
    expect(() => kept[1].put(5)).toThrow(failsWith("OZONE_CLOSED", /outside a call/));
    expect(await run(box, (self) => [self.value, self.next.value])).toEqual([1, 2]);
  });

  test("nothing recurses along a chain of references", async () => {
    const box = await newBox();
    await run(box, (self) => {
      for (let last = self, left = 30_000; left > 0; left--, last = last.next) last.next = new Box();
    });
    const length = (self) => {
      let count = 0;
      for (let each = self.next; each; each = each.next) count++;
      return count;
    };
    expect(await run(box, length)).toBe(30_000);
  });
});

test("outside a database, an instance is a plain object", () => {
  const square = new Square("s", 2);
  square.border(square);
  expect([square.title, square.neighbours.length, square.identity()]).toEqual(["s (4)", 1, square.identity()]);
  expect(square.identity()).not.toBe(new Square("t").identity());
  expect(() => square.database()).toThrow(/ozonedb:memory/);
});
