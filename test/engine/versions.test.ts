import { expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { recover } from "../../src/admin/recover.js";
import { defineClasses, defineProxies } from "../../src/codegen.js";
import { STRICT_CODE_FORMAT } from "../../src/opp/emit/fingerprint.js";
import { catalogChanges, readCatalog } from "../../src/runtime/catalog/index.js";
import { openClusterStore } from "../../src/runtime/store/index.js";
import { task } from "../server/support.js";
import { filesIn } from "../store/support/stores.js";
import { failsWith, open, run, temporaryDirectory } from "../support/databases.js";

const refusal = failsWith("OZONE_SCHEMA", /newer release.*Upgrade/);

test("generated code from a newer release is refused", () => {
  const generated = { format: STRICT_CODE_FORMAT + 1, fingerprint: "", classes: [], values: [] };
  for (const define of [defineClasses, defineProxies]) expect(() => define(generated)).toThrow(refusal);
});

test("records from a newer release are refused untouched, with classes or without, and by a salvage", async () => {
  const directory = temporaryDirectory();
  const url = `ozonedb:local:${directory}`;
  await (await open(url)).close();
  const store = await openClusterStore(directory);
  const catalog = readCatalog(store);
  await store.commit(catalogChanges({ ...catalog, format: 99 }));
  await store.close();
  const before = filesIn(directory);

  await expect(open(url)).rejects.toEqual(refusal);
  for (const name of ["dump", "gc", "listUsers", "removeUser", "xmlList"])
    await expect(task(url, name, { format: "json" }), name).rejects.toEqual(refusal);
  await expect(recover(directory, { salvage: true })).rejects.toEqual(refusal);
  expect(filesIn(directory)).toEqual(before);
});

test("an object of a class that the client lacks gets the proxy of its nearest ancestor", async () => {
  class Crate extends Box {}
  const crate = { name: "Crate", class: Crate, superclass: "Box", fields: [], constructors: [], methods: [] };
  const db = await open("ozonedb:memory", { classes: { ...classes, classes: [...classes.classes, crate] } });
  const proxy = await run(await db.createObject(BoxProxy), () => new Crate("inside"));
  expect([proxy.constructor, await proxy.get()]).toEqual([BoxProxy, "inside"]);
});
