import { expect, test } from "vitest";
import { Item, Order } from "../../fixtures/differential/src/items.js";
import { classes } from "../../fixtures/differential/src/ozone-generated/classes.js";
import { ItemProxy, OrderProxy, WorldProxy } from "../../fixtures/differential/src/ozone-generated/proxies.js";
import { URL_KINDS } from "../support/databases.js";

async function openTree(kind = "memory") {
  const db = await URL_KINDS[kind]({ classes });
  const [top, middle, leaf] = await Promise.all([1, 2, 3].map((id) => db.createObject(ItemProxy, id)));
  await middle.moveUnder(top);
  await leaf.moveUnder(middle);
  expect(await top.total()).toBe(3);
  return { db, top, middle, leaf };
}

test.each(Object.keys(URL_KINDS))("a memo that a transaction clears is gone after it: %s", async (kind) => {
  const { db, top, leaf } = await openTree(kind);
  await db.transaction(() => leaf.setAmount(97));
  expect(await top.total()).toBe(99);
});

test("a memo does not outlive the one by which it would be cleared", async () => {
  const { db, top, leaf } = await openTree();
  await expect(leaf.moveUnder(await db.createObject(WorldProxy))).rejects.toThrow("must be");
  await leaf.setAmount(97);
  expect(await top.total()).toBe(99);
});

test("a memo lasts through what does not concern it", async () => {
  const { db, top } = await openTree();
  const [order, world] = [await db.createObject(OrderProxy, 4), await db.createObject(WorldProxy)];
  await order.bump("0");
  await db.transaction(() => world.run(0, [["make", 5, 3, undefined]]));
  const { get } = Object.getOwnPropertyDescriptor(Item.prototype, "total");
  let sums = 0;
  Object.defineProperty(Item.prototype, "total", {
    get() {
      sums++;
      return get.call(this);
    },
  });
  try {
    expect([await top.total(), sums]).toEqual([3, 1]);
  } finally {
    Object.defineProperty(Item.prototype, "total", { get });
  }
});

test("keys have the order of a plain instance, when an object is new and when it is loaded", async () => {
  const world = await (await URL_KINDS.memory({ classes, cacheSize: 0 })).createObject(WorldProxy);
  const plain = new Order(1);
  expect(await world.run(0, [["make", 1, 2, undefined]])).toEqual([`${Object.keys(plain)}`]);
  expect(await world.run(0, [["keys", 0, 0, undefined]])).toEqual([[Object.keys(plain), Object.keys(plain.price)]]);
});
