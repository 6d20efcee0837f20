import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failsWith, lastingStore } from "../support/databases.js";
import { initial, number, optional, release, text } from "./releases.js";

async function storedBy(models, name, fields) {
  const store = lastingStore();
  await (await release(store, models)).keep(name, fields);
  return store;
}

test("opening warns of a property that is back with another type", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const person = (properties) => ({ Person: { fields: { home: { schema: { type: "object", properties } } } } });
  const store = await storedBy(person({ zip: text.schema }), "Person", { home: { zip: "N1" } });
  await (await release(store, person({}))).run((runner) => void Object.assign(runner.kept.home, { seen: true }));
  await release(store, person({ zip: number.schema }));
  expect(warn.mock.calls).toEqual([[expect.stringContaining("Person.home.zip is back"), "OzoneWarning"]]);
});

test("a stored type keeps its meaning when its class's old name is reused in a later release", async () => {
  const holding = (name) => ({ A: { fields: { x: { schema: { databaseClass: name } } } } });
  const store = await storedBy({ P: {}, ...holding("P") }, "A", {});
  const renamed = { Q: { renamedFrom: ["P"] } };
  await release(store, { ...renamed, ...holding("Q") });
  await release(store, { ...renamed, P: {}, ...holding("Q") });
  await expect(release(store, { ...renamed, P: {}, ...holding("P") })).rejects.toThrow("stored as Q and is now P");
});

test("a missing class is named before the fields that had its type", async () => {
  const holding = (name) => ({ [name]: {}, A: { fields: { x: { schema: { databaseClass: name } } } } });
  const store = await storedBy(holding("P"), "A", {});
  await (await release(store, holding("P"))).keep("P", {});
  await expect(release(store, holding("Q"))).rejects.toThrow(/changed.\n- .*@renamedFrom P.*\n- A.x was stored as P/);
});

test("a class of which nothing is stored may leave an ancestor that a stored field names", async () => {
  const rest = { Base: {}, A: { fields: { x: { schema: { databaseClass: "Base" } } } } };
  const store = await storedBy({ ...rest, Sub: { superclass: "Base" } }, "A", {});
  await expect(release(store, { ...rest, Sub: {} })).resolves.toBeDefined();
});

function contentsOf(store) {
  const snapshot = store.snapshot();
  return [...snapshot.ids()].map((id) => snapshot.load(id));
}

describe.each([
  ["a database class", {}],
  ["a value class", { value: true }],
])("%s", (_kind, kind) => {
  const person = (fields, rest = {}) => ({ Person: { fields, ...kind, ...rest } });
  const ada = () => storedBy(person({ name: text, age: number }), "Person", { name: "Ada Lovelace", age: 36 });

  test("gains fields that are optional or have an initializer", async () => {
    const next = await release(
      await ada(),
      person({ tags: initial(() => ["new"]), name: text, age: number, note: optional }),
    );
    expect(await next.read()).toEqual({ name: "Ada Lovelace", age: 36, tags: ["new"] });
  });

  test("never gets a removed field's value back under the same name", async () => {
    const store = await ada();
    await release(store, person({ name: text }));
    expect(await (await release(store, person({ name: text, age: initial(() => 0) }))).read()).toEqual({
      name: "Ada Lovelace",
      age: 0,
    });
  });

  test("follows renames of itself and its fields, even when the old name is used again", async () => {
    const fields = { title: { ...text, renamedFrom: ["name", "label"] }, name: initial(() => "fresh"), age: number };
    const models = { Human: { fields, renamedFrom: ["Person"], ...kind }, Person: { ...kind } };
    const store = await ada();
    for (let opening = 0; opening < 2; opening++) {
      const next = await release(store, models);
      expect(await next.read()).toEqual({ title: "Ada Lovelace", name: "fresh", age: 36 });
      expect(await next.run(({ kept }) => kept instanceof next.types.Human)).toBe(true);
    }
  });

  test("swaps the names of two fields, once", async () => {
    const store = await ada();
    const swapped = person({ name: { ...number, renamedFrom: ["age"] }, age: { ...text, renamedFrom: ["name"] } });
    for (let opening = 0; opening < 2; opening++) {
      expect(await (await release(store, swapped)).read()).toEqual({ name: 36, age: "Ada Lovelace" });
    }
  });

  test.each([true, false])("gives a hook the same whether or not the releases between read it (%s)", async (read) => {
    const store = await ada();
    for (const fields of [{ name: text }, { name: text, limit: initial(() => 50) }]) {
      const between = await release(store, person(fields));
      if (read) await between.read();
    }
    function onUpgrade(stored) {
      this.seen = stored;
    }
    const last = await release(store, person({ seen: optional }, { schemaVersion: 2, onUpgrade }));
    expect(await last.read()).toEqual({ seen: { name: "Ada Lovelace", limit: 50 } });
  });

  test("is upgraded once, across versions, and durably even by a call that fails", async () => {
    const store = await ada();
    const seen = [];
    function onUpgrade(stored, fromVersion) {
      seen.push(fromVersion);
      [this.first, this.last] = stored.name.split(" ");
    }
    const third = person({ first: text, last: text, age: number }, { schemaVersion: 3, onUpgrade });
    const failing = ({ kept }) => {
      throw new Error(kept.first);
    };
    await expect((await release(store, third)).run(failing)).rejects.toThrow("Ada");
    expect(await (await release(store, third)).read()).toEqual({ first: "Ada", last: "Lovelace", age: 36 });
    expect(seen).toEqual([1]);
    await expect(release(store, person({ name: text, age: number }))).rejects.toEqual(
      failsWith("OZONE_SCHEMA", /version 3/),
    );
  });

  test("is untouched by an upgrade that throws, and the release before still reads it", async () => {
    const store = await ada();
    const onUpgrade = () => {
      throw new Error("bad upgrade");
    };
    const broken = release(store, person({ first: text }, { schemaVersion: 2, onUpgrade }));
    await expect(broken.then((next) => next.read())).rejects.toThrow("bad upgrade");
    expect(await (await release(store, person({ name: text, age: number }))).read()).toEqual({
      name: "Ada Lovelace",
      age: 36,
    });
  });

  test.each([
    ["a required new field", person({ name: text, age: number, city: text }), /Person.city is new/],
    ["a changed type", person({ name: text, age: text }), /Person.age was stored as number and is now string/],
    ["a changed type with no hook", person({ name: text, age: text }, { schemaVersion: 2 }), /Person.age/],
    ["an undeclared rename", person({ title: optional, age: number }), /Person.name went.*@renamedFrom name/],
    ["a missing class", { Human: { fields: { name: text, age: number }, ...kind } }, /@renamedFrom Person/],
  ])("with %s is refused, unless nothing of it is stored", async (_what, models, message) => {
    const store = await ada();
    const before = contentsOf(store);
    await expect(release(store, models)).rejects.toEqual(failsWith("OZONE_SCHEMA", message));
    expect(contentsOf(store)).toEqual(before);
    await (await release(store, person({ name: text, age: number }))).run((runner) => {
      if (!kind.value) runner.database().deleteObject(runner.kept);
      runner.kept = undefined;
    });
    expect(await (await release(store, models)).read()).toEqual({});
  });
});

test("each class in a chain has its own version, and the base's hook runs first", async () => {
  const chain = (base, derived) => ({
    Base: { fields: { log: optional }, ...base },
    Derived: { superclass: "Base", ...derived },
  });
  const store = await storedBy(chain({}, { schemaVersion: 4 }), "Derived", { log: [] });
  const hook = (name) =>
    function onUpgrade(_stored, fromVersion) {
      this.log.push(`${name} from ${fromVersion}`);
    };
  const next = await release(
    store,
    chain({ schemaVersion: 2, onUpgrade: hook("base") }, { schemaVersion: 5, onUpgrade: hook("derived") }),
  );
  expect(await next.read()).toEqual({ log: ["base from 1", "derived from 4"] });
});

describe("an upgrade hook", () => {
  async function couple(onUpgrade) {
    const store = lastingStore();
    const fields = { name: text, partner: optional, note: optional };
    const first = await release(store, { Person: { fields } });
    await first.run((runner) => {
      runner.kept = first.make("Person", { name: "A" });
      runner.kept.partner = first.make("Person", { name: "B", partner: runner.kept });
    });
    return release(store, { Person: { fields, schemaVersion: 2, onUpgrade } });
  }

  test("may read objects that lead back to its own, and create others", async () => {
    const next = await couple(function onUpgrade() {
      this.note = next.make("Person", { name: `with ${this.partner.name}` });
    });
    expect(await next.run(({ kept }) => [kept.note.name, kept.partner.note.name])).toEqual(["with B", "with A"]);
  });

  test("may not lead to another that reads what it has yet to set", async () => {
    const next = await couple(function onUpgrade() {
      this.note = `after ${this.partner.note}`;
    });
    for (let tries = 0; tries < 2; tries++) {
      await expect(next.read()).rejects.toEqual(failsWith("OZONE_SCHEMA", /Person.note before it was set/));
    }
  });

  test("of a collection may change its own nodes", async () => {
    const store = lastingStore();
    const first = await release(store, { Prices: { superclass: "OzoneTreeMap" } });
    const entries = Array.from({ length: 500 }, (_, key) => [key, 1]);
    await first.run((runner) => void Object.assign(runner, { kept: new first.types.Prices(entries) }));
    function onUpgrade() {
      for (const [key, value] of this) this.set(key, value * 100);
    }
    const next = await release(store, { Prices: { superclass: "OzoneTreeMap", schemaVersion: 2, onUpgrade } });
    expect(await next.run(({ kept }) => new Set(kept.values()))).toEqual(new Set([100]));
  });

  test("may not change another object", async () => {
    const next = await couple(function onUpgrade() {
      this.partner.note = "meddled";
    });
    await expect(next.read()).rejects.toEqual(failsWith("OZONE_READ_ONLY", /Person.onUpgrade/));
  });
});
