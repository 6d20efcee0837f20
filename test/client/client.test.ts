import { describe, expect, test } from "vitest";
import { Box, Note } from "../../fixtures/runtime/src/box.js";
import { Money } from "../../fixtures/runtime/src/money.js";
import { BoxProxy, ShapeProxy, SquareProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneError, openDatabase } from "../../src/index.js";
import { checkedDirectory, failsWith, open, run, URL_KINDS } from "../support/databases.js";
import { awkwardValues, nested } from "../support/values.js";

describe.each(Object.entries(URL_KINDS))("a %s database", (_kind, openOne) => {
  test("creates a root once, however many ask at once", async () => {
    const db = await openOne();
    const roots = await Promise.all([1, 2, 3].map((value) => db.root("box", BoxProxy, value)));
    expect(new Set(roots).size).toBe(1);
    expect(await roots[0].get()).toBe(1);
  });

  test("gives one proxy for one object, of the object's own class, at any depth", async () => {
    const db = await openOne();
    const [first, second] = [await db.createObject(SquareProxy, "a", 2), await db.createObject(SquareProxy, "b")];
    const result = await first.border(second);
    expect(result.get(second).shapes[0]).toBe(first);
    expect(await db.objectForIdentity(first.identity(), ShapeProxy)).toBe(first);
    expect(first).toBeInstanceOf(SquareProxy);
    expect(first).not.toEqual(second);
    expect(JSON.stringify({ first })).toBe(`{"first":"${first.identity()}"}`);
    expect([await first.title(), await second.area()]).toEqual(["a (4)", 1]);
  });

  test("keeps names", async () => {
    const db = await openOne();
    const [box, rival] = [await db.createObject(BoxProxy), await db.createObject(BoxProxy)];
    for (const name of ["b", "__proto__", "b"]) await db.nameObject(box, name);
    expect(await db.objectNames()).toEqual(["__proto__", "b"]);
    expect(await db.objectForName("b")).toBe(box);
    await expect(db.nameObject(rival, "b")).rejects.toEqual(failsWith("OZONE_NAME_TAKEN", /"b" belongs to Box/));
    await expect(db.nameObject(rival, "")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT"));
    await expect(db.nameObject(rival, "xml:b")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /"xml:" are kept/));
    await db.nameObject(box, null);
    expect([await db.objectNames(), await db.objectForName("b")]).toEqual([[], undefined]);
  });

  test("checks the class of what it finds", async () => {
    const db = await openOne();
    const box = await db.root("box", BoxProxy);
    const mismatch = failsWith("OZONE_BAD_ARGUMENT", /is of class Box, not Square/);
    await expect(db.root("box", SquareProxy, "s")).rejects.toEqual(mismatch);
    await expect(db.objectForName("box", SquareProxy)).rejects.toEqual(mismatch);
    await expect(db.objectForIdentity(box.identity(), SquareProxy)).rejects.toEqual(mismatch);
    for (const identity of ["o99999", "o1", "o2", "nonsense"])
      expect(await db.objectForIdentity(identity)).toBeUndefined();
  });

  test("snapshots public fields, with value classes and proxies", async () => {
    const db = await openOne();
    const square = await db.createObject(SquareProxy, "s", 3);
    await square.border(square);
    const price = await square.raisePrice(Object.assign(new Money(5, "EUR"), { label: "dropped" }), 2);
    expect(price).toBeInstanceOf(Money);
    expect(price).toEqual(new Money(7, "EUR"));
    expect(await db.snapshot(square)).toEqual({ name: "s", side: 3, price, neighbours: [square] });
  });

  test("copies and deletes", async () => {
    const db = await openOne();
    const inner = await db.createObject(BoxProxy, "inner");
    const box = await db.root("box", BoxProxy, [inner]);
    const copy = await db.copyObject(box);
    await db.deleteObject(box);
    expect((await copy.get())[0]).toBe(inner);
    expect([await inner.get(), await db.objectNames()]).toEqual(["inner", []]);
    expect(await db.objectForIdentity(box.identity())).toBeUndefined();
    const uses = [box.get(), db.snapshot(box), db.copyObject(box), db.deleteObject(box), db.nameObject(box, "x")];
    await Promise.all(uses.map((use) => expect(use).rejects.toEqual(failsWith("OZONE_NOT_FOUND"))));
  });

  test("takes a deleted object as an argument, but stores no new reference to it", async () => {
    const db = await openOne();
    const gone = await db.createObject(BoxProxy);
    const [holder, other] = [await db.createObject(BoxProxy, [gone, gone]), await db.createObject(BoxProxy)];
    await db.deleteObject(gone);
    await run(holder, (self, given) => void self.value.splice(self.value.indexOf(given), 1), gone);
    expect(await holder.get()).toEqual([gone]);
    await expect(other.put({ gone })).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  });

  test("sends and stores every value exactly", async () => {
    const db = await openOne();
    const box = await db.createObject(BoxProxy, awkwardValues());
    expect(await box.get()).toEqual(awkwardValues());
    await box.put(nested(1000));
    expect(JSON.stringify(await box.get())).toHaveLength(2000);
    expect(Object.keys(await db.snapshot(box))).toContain("value");
    await expect(box.put(nested(1001))).rejects.toEqual(failsWith("OZONE_LIMIT"));
    await box.put(Buffer.alloc(5_000_000, 1));
    expect((await box.get()).equals(Buffer.alloc(5_000_000, 1))).toBe(true);
  });

  test("copies arguments when the call is made, and results too", async () => {
    const box = await (await openOne()).createObject(BoxProxy);
    const list = [1];
    const call = box.put(list);
    list.push(2);
    await call;
    (await box.get()).push(3);
    expect(await box.get()).toEqual([1]);
  });

  test("applies calls that were not awaited in order", async () => {
    const box = await (await openOne()).createObject(BoxProxy, 0);
    const increment = (self) => ++self.value;
    const results = await Promise.all(Array.from({ length: 5000 }, () => run(box, increment)));
    expect(results).toEqual(Array.from({ length: 5000 }, (_, index) => index + 1));
  });

  test("delivers a method's error with its name, message, cause and storable properties", async () => {
    const box = await (await openOne()).createObject(BoxProxy);
    const error = await run(box, (self) => {
      const cause = new OzoneError("OZONE_LIMIT", "inner", { cause: { why: 1n } });
      throw Object.assign(new RangeError("outer", { cause }), { name: "Overdrawn", account: self, retry() {} });
    }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RangeError);
    expect([error.name, error.message, Object.keys(error)]).toEqual(["Overdrawn", "outer", ["name", "account"]]);
    expect(error.account).toBe(box);
    expect(error.cause).toBeInstanceOf(OzoneError);
    expect([error.cause.code, error.cause.cause]).toEqual(["OZONE_LIMIT", { why: 1n }]);
    const throwing = (value) => () => {
      throw value;
    };
    const several = await run(box, throwing(new AggregateError(["a", new TypeError("b")]))).catch((thrown) => thrown);
    expect(several.errors).toEqual(["a", new TypeError("b")]);
    await expect(run(box, throwing(Object.assign(new Error("real"), { note: new Note() })))).rejects.toMatchObject({
      message: "real",
      note: { text: "server only" },
    });
    await expect(run(box, throwing("text"))).rejects.toBe("text");
    await expect(run(box, throwing(Symbol()))).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /threw something/));
  });

  test("calls only public methods, with the right arguments", async () => {
    const db = await openOne();
    const square = await db.createObject(SquareProxy, "s");
    for (const name of ["reveal", "constructor", "secret", "database", "__proto__", "toString"]) {
      await expect(square.$call(name, [])).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /no public method/));
    }
    await expect(square.$call("unit", [])).rejects.toEqual(failsWith("OZONE_SCHEMA", /area, title/));
    await expect(square.border(await db.createObject(BoxProxy))).rejects.toEqual(
      failsWith("OZONE_BAD_ARGUMENT", /other/),
    );
    await expect(db.createObject(SquareProxy, 5)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /name/));
    await expect(db.createObject(ShapeProxy, "s")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /abstract/));
    await expect(db.createObject(Box)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /Pass BoxProxy/));
  });

  test("refuses objects from outside, and points to createObject", async () => {
    const db = await openOne();
    const box = await db.createObject(BoxProxy);
    const foreign = await (await open("ozonedb:memory")).createObject(BoxProxy);
    for (const stranger of [new Box(), foreign, { deep: [foreign] }]) {
      await expect(box.put(stranger)).rejects.toEqual(
        failsWith("OZONE_UNSTORABLE", /Box.put: arguments\[0\].*createObject/),
      );
      const store = (self) => {
        self.value = stranger;
      };
      await expect(run(box, store)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /Box.value.*createObject/));
    }
    await expect(db.deleteObject(foreign)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT"));
    expect(() => new BoxProxy()).toThrow(/createObject\(BoxProxy/);
  });

  test("finishes calls under way when it closes, and refuses later ones", async () => {
    const db = await openOne();
    const box = await db.createObject(BoxProxy);
    let finished = 0;
    for (let index = 0; index < 50; index++) box.put(index).then(() => finished++);
    await db.close();
    expect(finished).toBe(50);
    await expect(box.get()).rejects.toEqual(failsWith("OZONE_CLOSED"));
  });

  test("lets timers run while a loop awaits reads", async () => {
    const box = await (await openOne()).createObject(BoxProxy);
    let fired = false;
    setTimeout(() => {
      fired = true;
    }, 1);
    for (let reads = 0; !fired && reads < 200_000; reads++) await box.get();
    expect(fired).toBe(true);
  });
});

describe("openDatabase", () => {
  test("finds a directory's data again, and lets only one handle hold it", async () => {
    const url = `ozonedb:local:${checkedDirectory()}`;
    const db = await open(url);
    const identity = (await db.root("box", BoxProxy, "kept")).identity();
    await expect(open(url)).rejects.toEqual(failsWith("OZONE_LOCKED"));
    await db.close();
    const box = await (await open(url)).root("box", BoxProxy);
    expect([box.identity(), await box.get()]).toEqual([identity, "kept"]);
  });

  test.each([
    "./db",
    "ozonedb:local:",
    "ozonedb:remote://",
    "ozonedb:remote://a:b:c",
    "ozonedb:remote://h/db",
    undefined,
  ])("refuses the URL %s", (url) =>
    expect(openDatabase(url)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /ozonedb:memory/)),
  );

  test("says which option is missing or wrong", async () => {
    await expect(openDatabase("ozonedb:memory")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /classes\.ts/));
    await expect(open("ozonedb:memory", { cacheSize: "1 GB" })).rejects.toEqual(
      failsWith("OZONE_BAD_ARGUMENT", /cacheSize/),
    );
  });
});
