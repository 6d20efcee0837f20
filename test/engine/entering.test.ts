/** A run enters only the objects that it may change. Those that it has only read must behave as if it had. */
import { afterEach, describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { Activated } from "../../fixtures/runtime/src/hooks.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneTreeMap } from "../../src/index.js";
import { failsWith, lastingStore, openOn, run, URL_KINDS } from "../support/databases.js";
import { optional, release } from "./releases.js";

const boxOf = async (value, options) => (await URL_KINDS.memory(options)).createObject(BoxProxy, value);

afterEach(() => {
  Activated.hook = undefined;
});

test("an object that was only read shows each later version, and none that was undone", async () => {
  const db = await URL_KINDS.memory();
  const [box, other] = [await db.createObject(BoxProxy), await db.createObject(BoxProxy, 1)];
  const read = () => run(box, (_, it) => it.value, other);
  const add = (amount, fails) => (_, it) => {
    it.value += amount;
    if (fails) throw new Error("undone");
  };
  await read();
  await expect(run(box, add(10, true), other)).rejects.toThrow("undone");
  expect(await read()).toBe(1);
  await db.transaction(async () => {
    await run(box, add(1), other);
    expect(await read()).toBe(2);
  });
  expect(await read()).toBe(2);
  const kept = [];
  await run(box, (_, it) => kept.push(it, it.value), other);
  expect(() => kept[0].value).toThrow(failsWith("OZONE_CLOSED"));
});

test("an object that was only read can be deleted, and is then gone for the rest of the call", async () => {
  const box = await boxOf();
  await run(box, (self) => void Object.assign(self, { next: new Box(1) }));
  const remove = (self) => [self.next.value, self.database().deleteObject(self.next)];
  const gone = failsWith("OZONE_NOT_FOUND");
  await expect(run(box, (self) => [remove(self), self.next.value])).rejects.toEqual(gone);
  expect(await run(box, remove)).toEqual([1, undefined]);
  await expect(run(box, (self) => self.next.value)).rejects.toEqual(gone);
});

describe("when an upgrade reads an object in the middle of a call", () => {
  async function start() {
    const store = lastingStore();
    const Account = { fields: { balance: optional, notes: optional } };
    const first = await release(store, { Account, Report: { fields: { account: optional } } });
    await first.run((runner) => {
      const account = first.make("Account", { balance: 1, notes: ["stored"] });
      runner.kept = { account, report: first.make("Report", { account }) };
    });
    const next = await release(store, {
      Account,
      Report: {
        fields: { account: optional, seen: optional },
        schemaVersion: 2,
        onUpgrade() {
          this.seen = [this.account.balance, ...this.account.notes];
        },
      },
    });
    await next.run(({ kept }) => kept.account.balance);
    return { ...next, account: () => next.run(({ kept }) => ({ ...kept.account })) };
  }

  test("the call can go on to read and change it", async () => {
    const { run, account } = await start();
    const steps = ({ kept: { account, report } }) => [account.balance, report.seen, account.balance++];
    expect(await run(steps)).toEqual([1, [1, "stored"], 1]);
    expect(await account()).toEqual({ balance: 2, notes: ["stored"] });
  });

  test("it sees the committed state, and the call keeps its changes", async () => {
    const { run, account } = await start();
    const steps = ({ kept: { account, report } }) => [account.notes.push("new"), report.seen, ++account.balance];
    expect(await run(steps)).toEqual([2, [1, "stored"], 2]);
    expect(await account()).toEqual({ balance: 2, notes: ["stored", "new"] });
  });

  test("a read-only call keeps the value that it was lent", async () => {
    const { run } = await start();
    const steps = ({ kept: { account, report } }) => {
      const { notes } = account;
      return [report.seen, notes === account.notes];
    };
    expect(await run(steps, "look")).toEqual([[1, "stored"], true]);
  });

  test("one that the call has deleted stays deleted", async () => {
    const { run } = await start();
    const steps = (runner) => {
      const { account, report } = runner.kept;
      runner.database().deleteObject(account);
      return [report.seen, account.balance];
    };
    await expect(run(steps)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  });
});

test("a call on another database, made from a method, shares no object with it", async () => {
  const [box, foreign] = [await boxOf(1), await boxOf([2])];
  let inner = Promise.resolve([]);
  const result = await run(box, (self) => {
    const before = self.value;
    inner = Promise.allSettled([run(foreign, () => self.value), run(foreign, (it) => it.value.push(3))]);
    return [before, self.value++];
  });
  expect(await inner).toMatchObject([{ reason: failsWith("OZONE_BAD_ARGUMENT", /another database/) }, { value: 2 }]);
  expect([result, await box.get(), await foreign.get()]).toEqual([[1, 1], 2, [2, 3]]);
});

test("a hook cannot change an object that the call had only read", async () => {
  const store = lastingStore();
  const reopen = async () => (await openOn(store)).root("box", BoxProxy);
  await run(await reopen(), (self) => void Object.assign(self, { value: [1], other: new Activated(self) }));
  const box = await reopen();
  for (const change of [(it) => it.value.push(2), (it) => Object.assign(it, { next: it })]) {
    Activated.hook = (self) => change(self.value);
    await expect(run(box, (self) => self.other.value)).rejects.toEqual(failsWith("OZONE_READ_ONLY", /onActivate/));
  }
  expect(await box.get()).toEqual([1]);
});

test("a hook is not blamed for a list of keys that is met for the first time", async () => {
  expect(await run(await boxOf(), (self) => new Activated([self, { firstMetInHook: 1 }]).value.length)).toBe(2);
});

test("a missing argument may be stored if an object that the call only read refers to it", async () => {
  const db = await URL_KINDS.memory();
  const [box, holder, gone] = await Promise.all([1, 2, 3].map((value) => db.createObject(BoxProxy, value)));
  await holder.put(gone);
  await db.deleteObject(gone);
  await expect(box.put(gone)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  const move = (self, from, missing) => void Object.assign(self, { value: from.value === missing && missing });
  await run(box, move, holder, gone);
  expect(await box.get()).toBe(gone);
});

test("objects that are only read count against the call's memory, once each", async () => {
  const box = await boxOf([], { maxCallSize: 100_000 });
  for (let batch = 0; batch < 4; batch++) {
    await run(box, (self) => {
      for (let left = 100; left > 0; left--) self.next = Object.assign(new Box(1), { next: self.next });
    });
  }
  const walk = (self, count, times) => {
    let sum = 0;
    for (let time = 0; time < times; time++)
      for (let each = self.next, left = count; left > 0; each = each.next, left--) sum += each.value;
    return sum;
  };
  expect(await run(box, walk, 100, 10)).toBe(1000);
  await expect(run(box, walk, 400, 1)).rejects.toEqual(failsWith("OZONE_LIMIT", /maxCallSize/));
});

test("of a long fill, only the new objects that are used stay in the cache, and none is lost", async () => {
  const db = await openOn(lastingStore());
  const box = await db.createObject(BoxProxy, []);
  const kept = [];
  const fill = (self, count) => {
    const made = Array.from({ length: count }, (_, index) => new Box(index));
    if (kept.length === 0) kept.push(made[0], made[1]);
    self.value = self.value.concat(new Box(made));
  };
  await run(box, fill, 5000);
  await run(box, () => kept[0].value);
  await run(box, fill, 33_000);
  const isCached = (object) => db.engine.space.cache.peek(Number(object.identity().slice(1))) !== undefined;
  expect(await run(box, () => kept.map(isCached))).toEqual([true, false]);
  await run(box, () => void Object.assign(kept[1], { other: "changed" }));
  const read = ({ value: [first, second] }) => [
    first.value[1] === kept[1],
    first.value[1].other,
    second.value[5].value,
  ];
  expect(await run(box, read)).toEqual([true, "changed", 5]);
});

test("an object of another database is not taken for the key that has its number", async () => {
  const [box, foreign] = await Promise.all([0, 1].map(async () => (await URL_KINDS.memory()).createObject(BoxProxy)));
  let stranger = {};
  await run(foreign, (self) => {
    stranger = self;
  });
  await run(box, (self) => void Object.assign(self, { value: new OzoneTreeMap([[self, "mine"]]) }));
  for (const use of [(map) => map.get(stranger), (map) => void map.set(stranger, "theirs")])
    await expect(run(box, (self) => use(self.value))).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT"));
});
