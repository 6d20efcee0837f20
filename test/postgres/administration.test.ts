import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { resultOf } from "../../src/cli/progress.js";
import { OzoneObject } from "../../src/index.js";
import { ACCOUNTS_ID, readCatalog, reconcile, refuseReturns } from "../../src/runtime/catalog/index.js";
import { typesOf } from "../../src/runtime/engine/classes/object-type.js";
import { Session } from "../../src/runtime/engine/index.js";
import { failsWith, run } from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";
import { enginesOn } from "./support.js";

function withBox(change) {
  return {
    ...classes,
    classes: classes.classes.map((each) => (each.name === "Box" ? { ...each, ...change(each) } : each)),
  };
}
const NEWER = withBox(({ fields }) => ({
  fields: [...fields, { name: "added", scope: "public", schema: {}, optional: true }],
}));

test("an engine with older classes stops, and cannot be opened again, once a newer one has opened", async () => {
  const url = postgresUrl();
  const superseded = [];
  const [old] = await enginesOn(url, 1, { onSuperseded: (error) => superseded.push(error) });
  const box = await old.root("box", BoxProxy, "old");
  const [newer] = await enginesOn(url, 1, { classes: NEWER });
  // The object that it writes has not changed, so only the catalog can stop it.
  await expect(box.put("overwritten")).rejects.toEqual(failsWith("OZONE_SCHEMA", /Another process/));
  expect(superseded).toHaveLength(1);
  const same = await newer.root("box", BoxProxy);
  await run(same, (self) => void Object.assign(self, { added: "new" }));
  await expect(enginesOn(url, 1)).rejects.toEqual(
    failsWith("OZONE_SCHEMA", /Box has the fields of an earlier version/),
  );
  expect(await run(same, (self) => [self.value, self.added])).toEqual(["old", "new"]);
});

test("engines whose classes differ only in methods work side by side", async () => {
  const url = postgresUrl();
  const [old] = await enginesOn(url, 1);
  const box = await old.root("box", BoxProxy, 1);
  await enginesOn(url, 1, { classes: withBox(({ methods }) => ({ methods: methods.slice(1) })) });
  await box.put(2);
  expect(await box.get()).toBe(2);
});

test("a collection spares what other engines' clients hold, and what they link while it marks", async () => {
  const url = postgresUrl();
  const [collecting, other, gone] = await enginesOn(url, 3);
  const root = await other.root("root", BoxProxy);
  const held = await other.createObject(BoxProxy, "held");
  const makeOrphan = async (value) => (await gone.createObject(BoxProxy, value)).identity();
  const [revived, garbage] = [await makeOrphan("revived"), await makeOrphan("garbage")];
  await gone.close();

  const collection = collecting.engine.collectGarbage(false);
  await collection.next();
  await run(root, (self) => void Object.assign(self, { next: new Box(self.database().objectForIdentity(revived)) }));
  const report = await resultOf(collection);
  expect(report.classes).toEqual([expect.objectContaining({ name: "Box", objects: 1 })]);
  expect([await held.get(), await run(root, (self) => self.next.value.value)]).toEqual(["held", "revived"]);
  expect(await other.objectForIdentity(garbage)).toBeUndefined();
});

test("once it has answered a collection, an engine cannot bring garbage back", async () => {
  const url = postgresUrl();
  const [collecting, other, gone] = await enginesOn(url, 3);
  const garbage = (await gone.createObject(BoxProxy)).identity();
  await gone.close();
  const collection = collecting.engine.collectGarbage(false);
  const { store } = collecting.engine;
  const { stopOthers } = store;
  let lookup: Promise<unknown> | undefined;
  store.stopOthers = async (...args) => {
    const check = await stopOthers.apply(store, args);
    lookup = other.objectForIdentity(garbage);
    await new Promise((resolve) => setTimeout(resolve, 50));
    return check;
  };
  expect((await resultOf(collection)).classes).toHaveLength(1);
  expect(await lookup).toBeUndefined();
});

test("an old server that starts again does not stop the new ones, even before they have stored anything", () => {
  class Added extends OzoneObject {}
  const added = { ...classes.classes.find(({ name }) => name === "Box"), name: "Added", class: Added };
  const withAdded = (base) => ({ ...base, classes: [...base.classes, added] });
  const [second, third] = [2, 3].map((schemaVersion) => withBox(() => ({ schemaVersion })));
  let stored = readCatalog({ load: () => undefined });
  const start = (release) => {
    const catalog = structuredClone(stored);
    reconcile(catalog, typesOf(release.classes, release.values), false, () => false);
    refuseReturns(stored, catalog);
    stored = catalog;
  };
  start(classes);
  start(second);
  expect(() => start(classes)).toThrow(/Box has the fields of an earlier version/);
  start(withAdded(second));
  expect(() => start(second)).toThrow(/Added, the latest class .* is missing/);
  start(third);
  start(third);
  expect(() => start(withAdded(third))).toThrow(/Added is a class that was removed/);
});

test("a change of users is not undone by the conflicts of calls beside it", async () => {
  const [first, second] = await enginesOn(postgresUrl(), 2);
  const [mine, theirs] = [await first.root("box", BoxProxy, 0), await second.root("box", BoxProxy)];
  await theirs.put(1);
  const edit = first.engine.editSystemRecord(ACCOUNTS_ID, (records) => void records.load(ACCOUNTS_ID));
  expect(await Promise.all([edit, run(mine, (self) => ++self.value)])).toEqual([undefined, 2]);
});

test("a collection hears from an engine that came late, and from a client that has just moved", async () => {
  const url = postgresUrl();
  const [collecting, other, gone] = await enginesOn(url, 3);
  const moved = new Session(other.engine);
  moved.hold([Number((await gone.createObject(BoxProxy)).identity().slice(1))]);
  await gone.close();
  const { link } = other.engine.store.presence;
  await link.query({ text: "UNLISTEN *" });
  const collection = resultOf(collecting.engine.collectGarbage(false));
  await sleep(100);
  await link.query({ text: `LISTEN ${link.address.schema}` });
  expect((await collection).classes).toEqual([]);
});
