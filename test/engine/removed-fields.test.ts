import { randomUUID } from "node:crypto";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ownClasses } from "../../src/admin/classless.js";
import { TASKS } from "../../src/admin/tasks.js";
import { resultOf } from "../../src/cli/progress.js";
import { calendar } from "../../src/clock.js";
import { enumSchema } from "../../src/descriptor/schema.js";
import { dumpText } from "../../src/dump/index.js";
import { OzoneList } from "../../src/index.js";
import { classAt, layoutAt, readCatalog } from "../../src/runtime/catalog/index.js";
import { Engine } from "../../src/runtime/engine/index.js";
import { sourceOf } from "../../src/stored/source.js";
import { countRecords, failsWith, lastingStore } from "../support/databases.js";
import { initial, number, optional, release, text } from "./releases.js";

const DAY = 24 * 60 * 60 * 1000;

afterEach(() => vi.restoreAllMocks());

function wait(days) {
  const now = calendar.now();
  vi.spyOn(calendar, "now").mockReturnValue(now + days * DAY);
}

const dumpOf = (store) => [...dumpText(store.snapshot(), "json")].map((piece) => piece.text).join("");

/** As the commands do it, with none of the user's classes. */
async function runTask(store, name) {
  const engine = await Engine.open(store, ownClasses(), { partial: true });
  return resultOf(TASKS[name](sourceOf(engine), {}));
}

async function open(store, models) {
  const warnings = [];
  const db = await release(store, models, { warn: (_, message) => warnings.push(message) });
  const { passes } = db.engine;
  return {
    ...db,
    warnings,
    each: (script) => db.run(({ kept }) => [...kept].map(script)),
    purge: () => resultOf(passes.dropKeptValues(true)),
    async revive(label = "Note.x") {
      const pass = passes.revive(label);
      await resultOf(passes.upgradeAll());
      return resultOf(pass);
    },
  };
}

const counts = (revived, changed = 0, refused = 0) => expect.objectContaining({ revived, changed, refused });

describe.each([
  ["a database class", {}],
  ["a value class", { value: true }],
  ["a subclass of a collection", { superclass: "OzoneTreeMap" }],
])("a removed field of %s", (_kind, kind) => {
  const note = (x, rest = {}) => ({ Note: { fields: { n: optional, ...(x && { x }) }, ...kind, ...rest } });
  const fresh = initial(() => "fresh");
  const values = (db) => db.each((each) => each.x);
  const rewrite = (db) => db.each((each) => void Object.assign(each, { n: randomUUID() }));

  async function stored(xs, x = optional, models = {}) {
    const store = lastingStore();
    const db = await open(store, { ...note(x), ...models });
    await db.run((runner) => {
      const notes = (typeof xs === "function" ? xs(db) : xs).map((x) => db.make("Note", { x }));
      runner.kept = new OzoneList(notes);
    });
    return store;
  }

  async function removed(...args) {
    const store = await stored(...args);
    await rewrite(await open(store, { ...note(), ...args[2] }));
    return store;
  }

  test("is out of sight, comes back with a warning, and is revived once", async () => {
    const xs = ["a", undefined, { deep: [new Date(1)] }];
    const store = await stored(xs);
    const without = await open(store, note());
    await rewrite(without);
    expect(without.warnings).toEqual([]);
    const keys = await without.each((each) => Reflect.ownKeys(each).filter((key) => /x|kept/.test(key)));
    expect(keys).toEqual([[], [], []]);
    await without.run(({ kept }) => void kept.push(without.make("Note", {})));

    const back = await open(store, note(fresh));
    expect(back.warnings).toEqual([expect.stringContaining("`ozone migrate --revive Note.x`")]);
    expect(await values(back)).toEqual(["fresh", "fresh", "fresh", "fresh"]);
    await rewrite(back);
    expect(await back.revive()).toEqual(counts(3));
    expect(await back.revive()).toEqual(counts(0));
    const again = await open(store, note(fresh));
    expect(again.warnings).toEqual([]);
    expect(await values(again)).toEqual([...xs, "fresh"]);
    expect(dumpOf(store)).not.toMatch(/"\$kept":/);
  });

  test("is revived in records that were never rewritten", async () => {
    const store = await stored(["a"]);
    await open(store, note());
    const back = await open(store, note(fresh));
    expect(await back.revive()).toEqual(counts(1));
    expect(await values(back)).toEqual(["a"]);
  });

  test("makes no write of a read, even once its time is up", async () => {
    const store = await removed([["a"]]);
    const back = await open(store, note(initial(() => [])));
    await rewrite(back);
    const before = dumpOf(store);
    wait(8);
    await back.each((each) => [each.x.length, each.n]);
    expect(dumpOf(store)).toBe(before);
  });

  test("keeps what it refers to through gc for seven days, and no longer", async () => {
    const store = await removed(() => [new OzoneList(Array.from({ length: 2000 }, (_, n) => `secret ${n}`))]);
    wait(6.9);
    expect(await runTask(store, "gc")).toEqual({ classes: [] });
    wait(0.2);
    expect((await runTask(store, "gc")).classes.map(({ name }) => name)).toEqual(["$Node", "OzoneList"]);
    expect(dumpOf(store)).not.toMatch(/secret|removedFields/);
    const back = await open(store, note(fresh));
    expect(back.warnings).toEqual([]);
    await expect(back.revive()).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /No values of Note.x are kept/));
  });

  test.each([
    ["compact", (store) => runTask(store, "compact")],
    ["a load", async (store) => (await open(store, note())).each(({ n }) => n)],
  ])("is dropped by %s after seven days", async (_, drop) => {
    for (const store of [await removed(["secret"]), await stored(["secret"])]) {
      await open(store, note());
      wait(7);
      await drop(store);
      expect(dumpOf(store)).not.toContain("secret");
      vi.restoreAllMocks();
    }
  });

  test("is purged, also from records that were never rewritten", async () => {
    for (const store of [await removed(["secret"]), await stored(["secret"])]) {
      expect(await (await open(store, note())).purge()).toEqual(["Note.x"]);
      expect(dumpOf(store)).not.toContain("secret");
      expect((await open(store, note(fresh))).warnings).toEqual([]);
    }
  });

  test("still reaches a hook that has yet to convert it, however late", async () => {
    const store = await stored(["a"]);
    const next = note(undefined, {
      schemaVersion: 2,
      onUpgrade(stored) {
        this.n = stored.x;
      },
    });
    await open(store, next);
    wait(8);
    await runTask(store, "gc");
    expect(await (await open(store, next)).each(({ n }) => n)).toEqual(["a"]);
  });

  test.each([
    ["is not constant", () => [randomUUID()]],
    ["makes a collection", () => new OzoneList([randomUUID()])],
  ])("is left alone where it has been changed, when its initializer %s", async (_, make) => {
    const store = await removed(["a", "b", "c"]);
    const back = await open(store, note(initial(make)));
    await back.run(({ kept }) => {
      const [, changed, replaced] = [...kept];
      changed.x.push("mine");
      replaced.x = "mine";
    });
    await rewrite(back);
    const next = await open(store, note(initial(make)));
    expect(await next.revive()).toEqual(counts(1, 2));
    expect(await next.revive()).toEqual(counts(0, 2));
    expect(await next.each(({ x }) => [...x].at(-1))).toEqual(["a", "mine", "e"]);
  });

  test("is left alone where it was changed and changed back", async () => {
    const back = await open(await removed(["a"]), note(initial(() => [])));
    await back.each(({ x }) => x.push(1));
    await back.each(({ x }) => x.pop());
    expect(await back.revive()).toEqual(counts(0, 1));
  });

  test.skipIf(kind.value)("is left alone where it was set to what the initializer gives", async () => {
    const back = await open(await removed(["a"]), note(fresh));
    await back.each((each) => void Object.assign(each, { x: "fresh" }));
    expect(await back.revive()).toEqual(counts(0, 1));
  });

  test("gives the latest value that somebody set, after several removals", async () => {
    const store = await removed(["a", "b"]);
    const changing = note(initial(randomUUID));
    const first = await open(store, changing);
    await first.run(({ kept }) => {
      [...kept][1].x = "later";
      kept.push(first.make("Note", { x: "new" }));
    });
    await rewrite(await open(store, note()));
    await open(store, changing);
    await open(store, note());
    const last = await open(store, changing);
    expect(await last.revive()).toEqual(counts(3));
    expect(await values(last)).toEqual(["a", "later", "new"]);
  });

  test("shares structure again with the field that it shared it with", async () => {
    const store = await stored([["a"]]);
    await (await open(store, note(optional))).each((each) => void Object.assign(each, { n: each.x }));
    await (await open(store, note())).each(({ n }) => n.push("b"));
    const back = await open(store, note(fresh));
    expect(await back.revive()).toEqual(counts(1));
    expect(await back.each(({ n, x }) => n === x && x)).toEqual([["a", "b"]]);
  });

  test("is not put into a type that cannot take it, and stays kept", async () => {
    const store = await removed(["a", 1], { schema: { anyOf: [text.schema, number.schema] } });
    const narrow = await open(store, note({ ...initial(() => 0), ...number }));
    expect(await narrow.revive()).toMatchObject({
      revived: 1,
      refused: 1,
      refusal: expect.stringMatching(/stored as .*string/),
    });
    expect(await values(narrow)).toEqual([0, 1]);
    const wide = await open(store, note(optional));
    expect(wide.warnings).toHaveLength(1);
    expect(await wide.revive()).toEqual(counts(1));
    expect(await values(wide)).toEqual(["a", 1]);
  });

  test("that comes back with no initializer is refused, with the way to its values", async () => {
    const store = await removed(["a"], text);
    await expect(open(store, note(text))).rejects.toThrow(/Note.x is new.*initializer.*migrate --revive Note.x/);
    await expect(open(store, note(undefined, { fields: { n: optional, y: text } }))).rejects.toThrow(/onUpgrade\.$/);
    expect(await (await open(store, note({ ...fresh, ...text }))).revive()).toEqual(counts(1));
    await open(store, note());
    wait(8);
    await expect(open(store, note(text))).rejects.toThrow(/onUpgrade\.$/);
  });

  test("is not put into an enum whose numbers have moved", async () => {
    const size = (...names) =>
      enumSchema(
        "Size",
        names.map((name, value) => ({ name, value })),
      );
    const store = await removed([1], { schema: size("Small", "Large") });
    const back = await open(store, note({ ...initial(() => 0), schema: size("Small", "Medium", "Large") }));
    expect(await back.revive()).toEqual(counts(0, 0, 1));
  });

  test("may be followed by an unrelated field, and come back under another name", async () => {
    const store = await removed(["a"]);
    const other = await open(store, note(undefined, { fields: { n: optional, other: fresh } }));
    expect(other.warnings).toEqual([]);
    await rewrite(other);
    const fields = { y: { ...fresh, renamedFrom: ["x"] }, n: optional, other: fresh };
    const back = await open(store, note(undefined, { fields }));
    expect(await back.revive("Note.y")).toEqual(counts(1));
    expect(await back.each(({ y, other }) => [y, other])).toEqual([["a", "fresh"]]);
  });

  test("holds values whose own classes move on, and says how to be rid of them", async () => {
    const tag = (name, model) => ({ Tag: { value: true, fields: { [name]: model } } });
    const store = await removed((db) => [db.make("Tag", { label: "a" })], optional, tag("label", text));
    const renamed = tag("title", { ...text, renamedFrom: ["label"] });
    await rewrite(await open(store, { ...note(), ...renamed }));
    await expect(open(store, note())).rejects.toThrow(/class Tag.*ozone migrate --purge/);
    const back = await open(store, { ...note(fresh), ...renamed });
    await back.revive();
    expect(await back.each(({ x }) => x.title)).toEqual(["a"]);
  });

  test("leaves the current layout last and plain, which is all that the first release looks at", async () => {
    const catalog = readCatalog(await removed(["a"]));
    const classId = catalog.classes.findIndex(({ name }) => name === "Note") + 1;
    const current = layoutAt(catalog, classAt(catalog, classId).layout);
    expect(catalog.layouts.findLast((layout) => layout.classId === classId)).toBe(current);
    expect([catalog.format, current.fields.at(-1).name]).toEqual([1, "n"]);
  });
});

test("a base class's field is revived in its subclasses, with one warning, over many commits", async () => {
  const family = (fields) => ({ Note: { fields }, A: { superclass: "Note" }, B: { superclass: "Note" } });
  const store = lastingStore();
  const first = await open(store, family({ x: number }));
  const xs = Array.from({ length: 1200 }, (_, x) => x);
  await first.run(
    (runner) => void Object.assign(runner, { kept: xs.map((x) => first.make(x % 2 ? "A" : "B", { x })) }),
  );
  await open(store, family({}));
  const back = await open(store, family({ x: initial(() => -1) }));
  expect(back.warnings).toEqual([expect.stringContaining("--revive Note.x")]);

  const interrupted = back.engine.passes.revive("Note.x");
  await resultOf(back.engine.passes.upgradeAll());
  await interrupted.next();
  await interrupted.return();
  const again = await open(store, family({ x: initial(() => -1) }));
  expect(again.warnings).toHaveLength(1);
  const { revived, changed } = await again.revive();
  expect([revived > 0, revived < xs.length, changed]).toEqual([true, true, 0]);
  expect(await again.each(({ x }) => x)).toEqual(xs);
});

test("a strict class gets back what it held, also what it stored before it was strict", async () => {
  const store = lastingStore();
  const first = await open(store, { Note: { fields: { x: text } } });
  await first.run((runner) => void Object.assign(runner, { kept: [5, "a"].map((x) => first.make("Note", { x })) }));
  await open(store, { Note: {} });
  const back = await open(store, { Note: { fields: { x: { ...initial(() => ""), ...text } }, strictFields: true } });
  expect(await back.revive()).toEqual(counts(2));
  expect(await back.each(({ x }) => x)).toEqual([5, "a"]);
  await expect(back.each((each) => void Object.assign(each, { x: 6 }))).rejects.toEqual(failsWith("OZONE_UNSTORABLE"));
});

test("a field that left no values comes back without a warning", async () => {
  const store = lastingStore();
  for (const fields of [{ x: optional }, {}]) await open(store, { Note: { fields } });
  expect((await open(store, { Note: { fields: { x: optional } } })).warnings).toEqual([]);
});

test("an embedded database warns through the process", async () => {
  const store = lastingStore();
  await (await open(store, { Note: { fields: { x: optional } } })).keep("Note", { x: 1 });
  await open(store, { Note: {} });
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  await release(store, { Note: { fields: { x: optional } } });
  expect(warn.mock.calls).toEqual([[expect.stringContaining("--revive Note.x"), "OzoneWarning"]]);
});

test("a hook that fails is named with its object, and loses nothing", async () => {
  const store = lastingStore();
  await (await open(store, { Note: {} })).keep("Note", {});
  const onUpgrade = () => JSON.parse("{");
  const { engine } = await open(store, { Note: { schemaVersion: 2, onUpgrade } });
  const records = countRecords(store);
  await expect(resultOf(engine.passes.upgradeAll())).rejects.toThrow(/^Note o\d+ could not be upgraded.*JSON/);
  expect(countRecords(store)).toBe(records);
});

test("assigning a field the value that it has is no write in a @readonly method", async () => {
  const store = lastingStore();
  await (await open(store, { Note: { fields: { x: number } } })).keep("Note", { x: 1 });
  await open(store, { Note: {} });
  const back = await open(store, { Note: { fields: { x: initial(() => 0) } } });
  await back.read();
  await back.run(({ kept }) => void Object.assign(kept, { x: 0 }), "look");
  await expect(back.run(({ kept }) => kept.x++, "look")).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
});
