import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { runTask } from "../../src/admin/index.js";
import { resultOf } from "../../src/cli/progress.js";
import { Operation } from "../../src/runtime/protocol/index.js";
import { exportNode, readEvents, XmlStore } from "../../src/xml/index.js";
import {
  countRecords,
  failsWith,
  lastingStore,
  open,
  openOn,
  run,
  startServer,
  URL_KINDS,
} from "../support/databases.js";

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const items = (count) => Array.from({ length: count }, (_, n) => `<item n="${n}">😀 ${"text ".repeat(40)}</item>`);
const LARGE = `<list>${items(3000).join("")}</list>`;

describe.each(["local", "remote"])("on a %s database", (kind) => {
  test("a document of several chunks goes in from a stream, and comes out the same", async () => {
    const store = new XmlStore(await URL_KINDS[kind]());
    const bytes = Buffer.from(LARGE);
    const pieces = Array.from({ length: Math.ceil(bytes.length / 9973) }, (_, n) =>
      bytes.subarray(9973 * n, 9973 * (n + 1)),
    );
    const document = await store.put("list", pieces);
    expect(await text(exportNode(document))).toBe(`${DECLARATION}${LARGE}\n`);
    const last = await (await document.documentElement()).lastChild();
    expect(await text(exportNode(last))).toBe(items(3000).at(-1));
    let elements = 0;
    await readEvents(document, { startElement: () => elements++ });
    expect(elements).toBe(3001);
  });
});

test("ids are given or generated, and a document with none can be kept in a field", async () => {
  const db = await URL_KINDS.memory();
  const store = new XmlStore(db);
  const first = await store.put("a b", "<a/>");
  const id = await store.add("<title>Hi</title>", { html: true });
  const box = await db.root("box", BoxProxy);
  await box.put(await store.import("<kept/>"));
  expect(await store.list()).toEqual(["a b", id]);
  expect(await store.get("a b")).toBe(first);
  expect(await (await store.get(id)).title()).toBe("Hi");
  expect(await run(box, ({ value }) => value.documentElement.tagName)).toBe("kept");
  expect([await store.remove("a b"), await store.remove("a b"), await store.get("a b")]).toEqual([
    true,
    false,
    undefined,
  ]);
  for (const bad of ["", "a\nb", 7])
    await expect(store.put(bad, "<a/>")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /id/));
  await expect(store.add({ path: "a.xml" })).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /string, bytes/));
});

test("a replaced document is freed, and a failed import leaves nothing and changes nothing", async () => {
  const records = lastingStore();
  const store = new XmlStore(await openOn(records));
  await store.put("list", "<small/>");
  const count = countRecords(records);
  const old = await store.put("list", LARGE);
  expect(countRecords(records)).toBeGreaterThan(count + 30);
  await store.put("list", "<small/>");
  expect(countRecords(records)).toBe(count);
  await expect(old.documentElement()).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));

  async function* breaking() {
    yield LARGE.slice(0, -10);
    expect(await text(exportNode(await store.get("list")))).toContain("<small/>");
    throw new Error("the disk broke");
  }
  await expect(store.put("list", breaking())).rejects.toThrow("the disk broke");
  await expect(store.put("list", `${LARGE}\n<`, { source: "x.xml" })).rejects.toEqual(
    failsWith("OZONE_BAD_XML", /x\.xml:2:/),
  );
  expect(countRecords(records)).toBe(count);
  expect(await text(exportNode(await store.get("list")))).toBe(`${DECLARATION}<small/>\n`);
});

test("an import in which one chunk's commit fails is not finished", async () => {
  const records = lastingStore();
  const db = await openOn(records);
  const { submit } = db.engine;
  let appends = 0;
  db.engine.submit = (job) => {
    const isLost = job.request.member === "$append" && ++appends === 2;
    submit.call(db.engine, isLost ? { ...job, request: { ...job.request, operation: Operation.objectForName } } : job);
  };
  await expect(new XmlStore(db).put("list", LARGE)).rejects.toEqual(failsWith("OZONE_SCHEMA"));
  expect(await db.objectNames()).toEqual([]);
});

test("an import inside a transaction is undone with it", async () => {
  const db = await URL_KINDS.memory();
  const store = new XmlStore(db);
  const attempt = db.transaction(async () => {
    expect(await text(exportNode(await store.put("a", "<a/>")))).toContain("<a/>");
    throw new Error("undo");
  });
  await expect(attempt).rejects.toThrow("undo");
  expect(await store.list()).toEqual([]);
});

test("an export fails if the document changes under it, and one from a snapshot does not", async () => {
  const { url, directory } = await startServer();
  const document = await new XmlStore(await open(url)).put("list", LARGE);
  const root = await document.documentElement();
  const task = runTask({ kind: "local", directory }, "xmlGet", { id: "list", options: {} });
  const pieces = [(await task.next()).value.output];
  let change: Promise<void> | undefined;
  const reading = readEvents(document, {
    startElement() {
      change ??= root.setTextContent("gone");
    },
  });
  await expect(reading).rejects.toEqual(failsWith("OZONE_CONFLICT", /changed while/));
  await change;
  for await (const { output } of task) pieces.push(output);
  expect(Buffer.concat(pieces).toString()).toBe(`${DECLARATION}${LARGE}\n`);
  expect(await resultOf(runTask({ kind: "local", directory }, "xmlList", undefined))).toEqual(["list"]);
});

test.each([
  ["an end with no start", [], [0], ""],
  ["a name that is not there", [], [1, 0, 0, 0], ""],
  ["more text than it has", [null, "a", null], [1, 0, 0, 0, 2, 5], "text"],
  ["a document type with no lists", [], [6, 12], '{"name":"a"}'],
  ["an unknown event", [], [99], ""],
])("a chunk with %s is refused", async (_, names, numbers, characters) => {
  const chunk = [names, Uint32Array.from(numbers), characters];
  const db = await openOn(lastingStore());
  const { call } = db;
  db.call = (target, method, args) => call.call(db, target, method, method === "$append" ? [args[0], chunk] : args);
  await expect(new XmlStore(db).add("<a/>")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /next part/));
});
