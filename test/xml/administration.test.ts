import { expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { restoreDirectory } from "../../src/admin/restore.js";
import { Document, DocumentProxy, XMLSerializer } from "../../src/xml/index.js";
import { damaging, filesAfter, inside, salvaged, using } from "../admin/damage.js";
import { dumpOf, range } from "../admin/support.js";
import { sourceOf } from "../dump/support.js";
import { addUser, as, task } from "../server/support.js";
import { checkedDirectory, failsWith, open, run, startServer } from "../support/databases.js";

const markup = ({ value }) => new XMLSerializer().serializeToString(value);

/** Puts a document in `value`, and a node of it and a detached one in `other`. */
function fill(box, count = 200) {
  return run(box, (self) => {
    self.value = new Document();
    const root = self.value.appendChild(self.value.createElement("list"));
    for (const index of range(count)) root.appendChild(self.value.createElement("item")).id = `i${index}`;
    self.other = [root.lastChild, self.value.createComment("loose")];
  });
}

test("a user who may only read can walk and query a document, and cannot change it", async () => {
  const { url } = await startServer();
  await fill(await (await open(url)).root("root", BoxProxy));
  await addUser(url, "root", "admin");
  await addUser(as("root", url), "reader", "read");
  const reader = await open(as("reader", url));
  const document = await (await reader.root("root", BoxProxy)).get();
  const items = await (await document.documentElement()).children();
  expect(await (await items[7].attributes())[0].value()).toBe("i7");
  expect(await reader.transaction(async () => (await items[7].getAttributeNode("id")).ownerElement())).toBe(items[7]);
  const [found] = await document.query("//item[@id = $id]/@id", { variables: { id: "i9" } });
  expect(await found.ownerElement()).toBe(items[9]);
  const writes = [
    () => items[0].setId("changed"),
    () => items[0].remove(),
    () => document.update("delete nodes //item"),
    () => document.createElement("new"),
    () => reader.createObject(DocumentProxy),
  ];
  for (const write of writes) await expect(write()).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
});

test.each(["xml", "json"])("documents and held nodes outlive gc and a dump as %s", async (format) => {
  const [directory, copy] = [checkedDirectory(), checkedDirectory()];
  const db = await open(`ozonedb:local:${directory}`);
  const box = await db.root("root", BoxProxy);
  await fill(box);
  const before = await run(box, markup);
  await (await box.get()).getElementsByTagName("item");
  await db.close();
  const { classes } = await task(`ozonedb:local:${directory}`, "gc", { dryRun: false });
  expect(classes).toMatchObject([{ name: "OzoneXmlElement", objects: 199 }]);

  await restoreDirectory(sourceOf(await dumpOf(directory, {}, format)), copy);
  const restored = await (await open(`ozonedb:local:${copy}`)).root("root", BoxProxy);
  expect(await run(restored, markup)).toBe(before);
  const [last, loose] = await run(restored, (self) => self.other);
  expect((await (await restored.get()).getElementsByTagName("item")).at(-1)).toBe(last);
  expect(await loose.data()).toBe("loose");
});

test("after a salvage, a lost node object costs no data, and a document that lost pages says so", async () => {
  let [before, held, leaves] = [];
  const files = await filesAfter(async (_, root) => {
    await fill(root, 2000);
    before = await run(root, markup);
    held = await run(root, ({ other }) => other[0].identity());
    leaves = await run(root, ({ value: { $pages } }) =>
      range($pages.$counts.length).map((at) => $pages.$values.peek(at).identity()),
    );
  });
  const { disk } = await salvaged(damaging(files, [held]));
  expect(await inside(disk, markup)).toBe(before);
  expect(await inside(disk, ({ value }) => value.documentElement.lastChild.id)).toBe("i1999");

  await using((await salvaged(damaging(files, [leaves[1]]))).disk, async (db, root) => {
    await expect(run(root, markup)).rejects.toEqual(failsWith("OZONE_CORRUPT", /salvage/));
    await db.deleteObject(await root.get());
  });
});
