import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { checkedDirectory, failsWith, open, run, startServer, temporaryDirectory } from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";

/** The classes as a hot reload would bring them, with an edited `get`. */
function reloaded(change = (box) => box) {
  class Edited extends Box {
    get() {
      return `edited ${this.value}`;
    }
  }
  const edit = (each) => (each.name === "Box" ? change({ ...each, class: Edited }) : each);
  return { ...classes, classes: classes.classes.map(edit) };
}

describe.each([
  ["a directory", () => `ozonedb:local:${checkedDirectory()}`],
  ["memory", () => "ozonedb:memory"],
  ["PostgreSQL", () => postgresUrl()],
])("on %s", (_kind, newUrl) => {
  test("handles that open at once share an engine, which outlives all but the last", async () => {
    const url = newUrl();
    const [first, second] = await Promise.all([open(url, { shared: true }), open(url, { shared: true })]);
    const [mine, theirs] = [await first.root("box", BoxProxy, 1), await second.root("box", BoxProxy)];
    expect(await run(theirs, (self) => self.value++)).toBe(1);
    await first.close();
    await expect(mine.get()).rejects.toEqual(failsWith("OZONE_CLOSED"));
    expect(await theirs.get()).toBe(2);
  });

  test("other classes take over for every handle, with calls and a transaction under way", async () => {
    const url = newUrl();
    const db = await open(url, { shared: true });
    const [box, unnamed] = [await db.root("box", BoxProxy, 0), await db.createObject(BoxProxy, "unnamed")];
    let [isOpen, calls] = [false, 0];
    const opening = {};
    const opened = new Promise((resolve) => Object.assign(opening, { resolve }));
    const transaction = db.transaction(async () => {
      await run(unnamed, (self) => void Object.assign(self, { value: `${self.value}, once` }));
      await opened;
    });
    const counting = (async () => {
      while (!isOpen) expect(await run(box, (self) => ++self.value)).toBe(++calls);
    })();
    await open(url, { shared: true, classes: reloaded() });
    isOpen = true;
    opening.resolve();
    await Promise.all([counting, transaction]);
    expect([await box.get(), await unnamed.get()]).toEqual([`edited ${calls}`, "edited unnamed, once"]);
  });

  test("classes that cannot read the data are refused, and the handles go on", async () => {
    const url = newUrl();
    const box = await (await open(url, { shared: true })).root("box", BoxProxy, "kept");
    const required = { name: "added", scope: "public", schema: { type: "string" } };
    const unfit = reloaded((each) => ({ ...each, fields: [...each.fields, required] }));
    await expect(open(url, { shared: true, classes: unfit })).rejects.toEqual(failsWith("OZONE_SCHEMA", /Box.added/));
    expect(await box.get()).toBe("kept");
  });
});

test("a directory is shared by any of its paths, only among those who ask, and is free after the last", async () => {
  const root = temporaryDirectory();
  mkdirSync(join(root, "real"));
  symlinkSync(join(root, "real"), join(root, "link"));
  const [real, linked] = ["real/db", "link/./db/"].map((path) => `ozonedb:local:${root}/${path}`);
  const handles = await Promise.all([open(real, { shared: true }), open(linked, { shared: true })]);
  await expect(open(real)).rejects.toEqual(failsWith("OZONE_LOCKED", /shared: true/));
  await Promise.all(handles.map((db) => db.close()));
  const alone = await open(real);
  await expect(open(real, { shared: true })).rejects.toEqual(failsWith("OZONE_LOCKED"));
  await alone.close();
  const [closing, next] = [await open(real, { shared: true }), open(real, { shared: true })];
  await closing.close();
  expect(await (await next).objectNames()).toEqual([]);
});

describe("a URL that waited while new classes took its number is refused, and never misread", () => {
  const added = { name: "added", scope: "public", schema: {}, optional: true };
  const wider = reloaded((each) => ({ ...each, fields: [...each.fields, added] }));
  const address = new URL("http://example.test/");

  async function expectRefusedOnce(box, waiting) {
    const [withUrl, without] = await Promise.allSettled(waiting);
    expect([withUrl.reason, without.status]).toEqual([failsWith("OZONE_CONNECTION", /did not happen/), "fulfilled"]);
    await box.put(address);
    expect(await box.get()).toBe("edited http://example.test/");
  }

  test("on a shared engine", async () => {
    const url = `ozonedb:local:${checkedDirectory()}`;
    const box = await (await open(url, { shared: true })).root("box", BoxProxy);
    const opening = open(url, { shared: true, classes: wider });
    await setImmediate();
    await expectRefusedOnce(box, [box.put(address), box.put(1)]);
    await opening;
  });

  test("across a server's restart", async () => {
    const { server, url, directory } = await startServer();
    const { port } = server.address;
    const box = await (await open(url, { reconnectTimeout: 30_000 })).root("box", BoxProxy);
    await server.stop();
    const refused = expectRefusedOnce(box, [box.put(address), box.put(1)]);
    await startServer({ port, classes: wider }, directory);
    await refused;
  });
});
