import { afterAll, expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { unescapeText } from "../../src/descriptor/escapes.js";
import { jsonPieces, jsonText, RUN_LENGTH } from "../../src/dump/values/index.js";
import { textElement } from "../../src/dump/xml/markup.js";
import { decodePlain, encodePlain } from "../../src/runtime/codec/index.js";
import { cleanUp } from "../support/cli.js";
import { failsWith, lastingStore, openOn, run } from "../support/databases.js";
import { withHeap } from "./processes.js";

afterAll(cleanUp);

test("21 MiB of bytes are read back with a heap of 512 MiB", async () => {
  const { count, digest, read } = await withHeap(512).program("ozonedb:memory", "store", "bytes", 21 * 2 ** 20);
  expect({ count, read }).toEqual({ count: 21 * 2 ** 20, read: digest });
});

test.each([
  ["bytes", () => Buffer.alloc(50_000, 1)],
  ["text", () => "x".repeat(90_000)],
  ["objects", () => Array.from({ length: 5000 }, () => ({}))],
])("an object with %s can be used however small maxCallSize is, but not several in one call", async (_, make) => {
  const store = lastingStore();
  const db = await openOn(store, { maxCallSize: 100_000 });
  const boxes = [await db.root("first", BoxProxy), await db.root("second", BoxProxy)];
  for (const box of boxes) await run(box, (self) => void Object.assign(self, { value: make() }));
  expect(await boxes[0].get()).toEqual(make());
  const both = run(boxes[0], (self, other) => [self.value.length, other.value.length], boxes[1]);
  await expect(both).rejects.toEqual(failsWith("OZONE_LIMIT", /maxCallSize/));
  await db.close();
  const reopened = await openOn(store, { maxCallSize: 100_000 });
  const box = await reopened.root("first", BoxProxy);
  expect(await box.get()).toEqual(make());
  await box.put(1);
  expect(await box.get()).toBe(1);
});

test("calls after a large result keep their order, and closing waits for them", async () => {
  const store = lastingStore();
  const db = await openOn(store);
  const box = await db.root("box", BoxProxy);
  await run(box, () => new Uint8Array(2 ** 24));
  const calls = Promise.all([box.put(1), box.get(), box.put(2)]);
  await db.close();
  expect(await calls).toEqual([undefined, 1, undefined]);
  expect(await (await (await openOn(store)).root("box", BoxProxy)).get()).toBe(2);
});

test("a thrown value that is too large to send is OZONE_LIMIT", async () => {
  const box = await (await openOn(lastingStore())).createObject(BoxProxy);
  const tooLarge = () => {
    throw new Uint8Array(2 ** 26 + 1);
  };
  await expect(run(box, tooLarge)).rejects.toEqual(failsWith("OZONE_LIMIT", /threw something/));
});

test("a long array keeps its holes, and is refused for a named property", () => {
  const array = Array.from({ length: 70_000 }, (_, index) => index);
  expect(() => encodePlain(Object.assign([...array], { note: 1 }), "it")).toThrow(/it\.note is a named property/);
  delete array[5];
  expect(Object.keys(decodePlain(encodePlain(array, "it")))).toEqual(Object.keys(array));
});

test("a long text is dumped in pieces that spell the same, wherever they end", () => {
  for (let shift = 0; shift < 11; shift++) {
    const text = `${"a".repeat(RUN_LENGTH - shift)}😀_x0041_ z`;
    const json = { list: [1, text, { text }], after: null };
    expect([...jsonPieces(json)].join("") === jsonText(json)).toBe(true);
    expect(unescapeText(textElement("s", text).replace(/<.*?>/g, "")) === text).toBe(true);
  }
});
