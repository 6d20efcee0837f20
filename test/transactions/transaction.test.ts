import { AsyncResource } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy, MemoProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneError, OzoneTreeMapProxy } from "../../src/index.js";
import { Operation } from "../../src/runtime/protocol/index.js";
import { rawClient } from "../server/support.js";
import { failsWith, lastingStore, open, openOn, run, startServer, URL_KINDS } from "../support/databases.js";

/** Makes calls from outside any transaction, as another part of the program would. */
const outside = AsyncResource.bind((work) => work());
const never = () => new Promise(() => {});
const add = (self, amount) => void Object.assign(self, { value: self.value + amount });

const KINDS = { ...URL_KINDS, uncached: (options) => URL_KINDS.memory({ cacheSize: 0, ...options }) };

describe.each(Object.entries(KINDS))("a transaction on a %s database", (_kind, openOne) => {
  async function withBoxes(...values) {
    const db = await openOne();
    return [db, ...(await Promise.all(values.map((value) => db.createObject(BoxProxy, value))))];
  }

  test("sees its own writes, which others see only once it commits", async () => {
    const [db, box, doomed] = await withBoxes("old", "alive");
    const result = await db.transaction(async () => {
      await box.put("new");
      await db.deleteObject(doomed);
      const made = await db.root("made", BoxProxy, 1);
      expect([await box.get(), await db.objectNames(), await made.get()]).toEqual(["new", ["made"], 1]);
      await expect(doomed.get()).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
      expect(await outside(() => Promise.all([box.get(), doomed.get(), db.objectNames()]))).toEqual([
        "old",
        "alive",
        [],
      ]);
      await expect(outside(() => made.get())).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
      return made;
    });
    expect([await box.get(), await db.objectForName("made"), await result.get()]).toEqual(["new", result, 1]);
    expect(await db.objectForIdentity(doomed.identity())).toBeUndefined();
  });

  test("is undone by an exception, and so are its objects", async () => {
    const [db, box] = await withBoxes("old");
    let made = box;
    const failing = db.transaction(async () => {
      made = await db.createObject(BoxProxy);
      await box.put(made);
      throw new Error("undo");
    });
    await expect(failing).rejects.toThrow("undo");
    for (const use of [() => made.get(), () => box.put(made)])
      await expect(use()).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
    expect(await box.get()).toBe("old");
  });

  test("undoes only a call that fails, whose reads still count", async () => {
    const [db, guard, log] = await withBoxes("closed", []);
    const enter = (self) => {
      const wasOpen = self.value === "open";
      self.value = "entered";
      if (!wasOpen) throw new OzoneError("OZONE_CONFLICT", "a method's own error is no conflict");
    };
    let attempts = 0;
    await db.transaction(async () => {
      await log.put([
        await run(guard, enter).then(
          () => "in",
          () => "refused",
        ),
      ]);
      if (++attempts === 1) await outside(() => guard.put("open"));
    });
    expect([attempts, await log.get(), await guard.get()]).toEqual([2, ["in"], "entered"]);
    await db.transaction(() => guard.put("kept").then(() => run(guard, enter).catch(() => {})));
    expect(await guard.get()).toBe("kept");
  });

  test("runs again after a conflict, even if it caught the error or did not await the call", async () => {
    const [db, box] = await withBoxes(0);
    const codes = [];
    let attempts = 0;
    await db.transaction(async () => {
      const value = await box.get();
      if (++attempts <= 2) await outside(() => run(box, add, 10));
      if (attempts === 1) await box.put(value + 1).catch((error) => codes.push(error.code));
      else box.put(value + 1);
    });
    expect([attempts, codes, await box.get()]).toEqual([3, ["OZONE_CONFLICT"], 21]);
  });

  test("never sees an inconsistent state, however long it is", async () => {
    const [db, ...boxes] = await withBoxes(...Array(40).fill(10));
    const sums = [];
    let attempts = 0;
    await db.transaction(async () => {
      let sum = 0;
      attempts++;
      for (const [index, box] of boxes.entries()) {
        sum += await box.get();
        if (attempts > 1) continue;
        // The first of these commits changes nothing that the client was told, and the second does.
        if (index === 21) await outside(() => run(boxes[0], (self) => void Object.assign(self, { other: 1 })));
        if (index === 25)
          await outside(() => run(boxes[0], (self, last) => add(self, -5) ?? add(last, 5), boxes.at(-1)));
      }
      sums.push(sum);
    });
    expect(sums).toEqual([400, 400]);
  });

  test("does not conflict with work on distant keys of a large map, even when nodes split", async () => {
    const db = await openOne();
    const map = await db.createObject(
      OzoneTreeMapProxy,
      Array.from({ length: 20_000 }, (_, key) => [key, key]),
    );
    let attempts = 0;
    const made = await Promise.all(
      [100, 19_000].map((start) =>
        db.transaction(async () => {
          attempts++;
          await map.delete(await map.get(start));
          const box = await db.createObject(BoxProxy, start);
          for (let step = 1; step <= 150; step++) await map.set(start + step / 1000, box);
          return box;
        }),
      ),
    );
    expect([attempts, await map.size(), await map.get(19_000.15), await made[1].get()]).toEqual([
      2,
      20_298,
      made[1],
      19_000,
    ]);
  });

  test("conflicts if it asked for the size, or for a range that gains a key", async () => {
    const db = await openOne();
    const map = await db.createObject(OzoneTreeMapProxy);
    for (const [key, ask] of [
      () => map.size(),
      () => map.subMap(1, 5).firstKey(),
      () => db.objectForName("n"),
    ].entries()) {
      let attempts = 0;
      await db.transaction(async () => {
        await ask();
        if (++attempts === 1) await outside(() => (key < 2 ? map.set(key, "") : db.nameObject(map, "n")));
      });
      expect(attempts).toBe(2);
    }
  });

  test("is given priority when it keeps losing, and the calls that wait for it keep their order", async () => {
    const [db, hot] = await withBoxes(0);
    const rivals = [];
    let attempts = 0;
    await db.transaction(async () => {
      attempts++;
      const value = await hot.get();
      rivals.push(outside(() => Promise.all([run(hot, add, 1), hot.get()])));
      await sleep(5);
      await hot.put(value + 100);
    });
    expect([attempts, (await rivals.at(-1))[1]]).toEqual([6, 106]);
  });

  test("times out, and then holds nothing", async () => {
    const [db, box] = await withBoxes("old");
    const late = {};
    const finished = new Promise((resolve) => Object.assign(late, { resolve }));
    const slow = async () => {
      await box.put("new");
      await sleep(300);
      late.resolve(box.get().catch((error) => error));
    };
    await expect(db.transaction(slow, { timeout: 100 })).rejects.toEqual(failsWith("OZONE_TIMEOUT", /100 ms/));
    expect([await finished, await box.get()]).toEqual([failsWith("OZONE_CLOSED"), "old"]);
    await expect(db.transaction(never, { timeout: 0 })).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT"));
  });

  test("is joined by a nested one, whose exception dooms it", async () => {
    const [db, box] = await withBoxes(0);
    await db.transaction(() => {
      db.transaction(async () => {
        await run(box, add, 1);
        await run(box, add, 1);
      });
    });
    const forgiving = db.transaction(async () => {
      await run(box, add, 10);
      await db.transaction(() => Promise.reject(new Error("inner"))).catch(() => {});
    });
    await expect(forgiving).rejects.toThrow("inner");
    expect(await box.get()).toBe(2);
  });

  test("waits for calls already made, and refuses later ones from its context", async () => {
    const [db, box] = await withBoxes(0);
    const { later } = await db.transaction(() => {
      run(box, add, 1);
      return { later: sleep(20).then(() => box.put(99).catch((error) => error)) };
    });
    expect(await later).toEqual(failsWith("OZONE_CLOSED"));
    expect(await box.get()).toBe(1);
  });

  test("lets a timer that it started begin a new one, whether it commits or not", async () => {
    const [db, box] = await withBoxes(0);
    const later = [];
    const addLater = (amount) => db.transaction(() => run(box, add, amount));
    const startTimer = (amount) => later.push(new Promise((resolve) => setTimeout(() => resolve(addLater(amount)))));
    await db.transaction(async () => {
      await box.put(1);
      startTimer(10);
      later.push(sleep(1).then(() => addLater(100)));
    });
    await Promise.all(later);
    const failing = async () => {
      await box.put(0);
      startTimer(1000);
      throw new Error("undone");
    };
    await expect(db.transaction(failing)).rejects.toThrow("undone");
    await Promise.all(later);
    expect(await box.get()).toBe(1111);
  });

  test("once undone, lets no straggler of its callback commit a part of it", async () => {
    const [db, box] = await withBoxes(0);
    const halves = [];
    const both = () => {
      halves.push(Promise.reject(new Error("first")));
      halves.push(sleep(5).then(() => db.transaction(() => box.put(99)).catch((error) => error)));
      return Promise.all(halves);
    };
    await expect(db.transaction(both)).rejects.toThrow("first");
    expect([await halves[1], await box.get()]).toEqual([failsWith("OZONE_CLOSED"), 0]);
  });

  test("is not joined by another handle's calls", async () => {
    const [[db, box], [otherDb, otherBox]] = [await withBoxes("old"), await withBoxes("old")];
    const both = db.transaction(async () => {
      await otherDb.transaction(() => Promise.all([box.put("new"), otherBox.put("new")]));
      throw new Error("undo");
    });
    await expect(both).rejects.toThrow("undo");
    expect([await box.get(), await otherBox.get()]).toEqual(["old", "new"]);
  });

  test("shares no transient state", async () => {
    const db = await openOne();
    const memo = await db.createObject(MemoProxy);
    await db.transaction(() => memo.remember("private").then(() => Promise.reject(new Error()))).catch(() => {});
    expect(await memo.remember("public")).toEqual(["public"]);
  });

  test("is undone when the handle closes", async () => {
    const [db, box] = await withBoxes("old");
    const started = [];
    const hanging = db.transaction(() => box.put("new").then(() => started.push(1) && never()));
    const failed = expect(hanging).rejects.toEqual(failsWith("OZONE_CLOSED"));
    await expect.poll(() => started).toEqual([1]);
    await db.close();
    await failed;
  });
});

test("a transaction that needs too much memory is undone, even if it catches the error", async () => {
  const db = await openOn(lastingStore(), { maxCallSize: 200_000 });
  const box = await db.createObject(BoxProxy);
  const greedy = async () => {
    for (let count = 0; count < 100; count++) await run(box, () => new Box("x".repeat(5000))).catch(() => {});
  };
  await expect(db.transaction(greedy)).rejects.toEqual(failsWith("OZONE_LIMIT", /transaction needs more/));
});

describe("a client that has priority", () => {
  /** A client that takes priority, reads the box and then falls silent. */
  async function stall(timeout) {
    const { server, url } = await startServer();
    const db = await open(url);
    const box = await db.createObject(BoxProxy, "old");
    const socket = rawClient(server, [
      { transaction: 1, operation: Operation.begin, args: [{ timeout, priority: true }] },
      { transaction: 1, proxy: box, member: "get" },
    ]);
    await new Promise((resolve) => socket.on("data", (bytes) => bytes.includes("old") && resolve()));
    return { db, box, socket };
  }

  test("holds others up only until it has gone", async () => {
    const { box, socket } = await stall(600_000);
    const write = box.put("new");
    expect(await Promise.race([write, sleep(100, "waiting")])).toBe("waiting");
    socket.destroy();
    await write;
    expect(await box.get()).toBe("new");
  });

  test("does not keep another transaction past that one's time", async () => {
    const { db, box, socket } = await stall(600_000);
    await expect(db.transaction(() => box.put("new"), { timeout: 100 })).rejects.toEqual(failsWith("OZONE_TIMEOUT"));
    socket.destroy();
  });

  test("holds others up only until its time is over", async () => {
    const { box, socket } = await stall(200);
    await box.put("new");
    expect([await box.get(), socket.destroyed]).toEqual(["new", false]);
    socket.destroy();
  });
});

test.each(["local", "remote"])("50 %s clients increment one counter, and all finish", async (kind) => {
  const url = kind === "remote" ? (await startServer()).url : undefined;
  const shared = url ? undefined : await URL_KINDS.local();
  const clients = await Promise.all(Array.from({ length: 50 }, () => shared ?? open(url)));
  await Promise.all(
    clients.map(async (db) => {
      const counter = await db.root("counter", BoxProxy, 0);
      for (let round = 0; round < 10; round++) await db.transaction(async () => counter.put((await counter.get()) + 1));
    }),
  );
  expect(await (await clients[0].root("counter", BoxProxy)).get()).toBe(500);
});

test("more transactions on one connection than it may have calls in flight all finish", async () => {
  const db = await URL_KINDS.remote();
  const counter = await db.createObject(BoxProxy, 0);
  await Promise.all(
    Array.from({ length: 1200 }, () => db.transaction(async () => counter.put((await counter.get()) + 1))),
  );
  expect(await counter.get()).toBe(1200);
});

test("a transaction's own versions of an object do not count as that object's size", async () => {
  const db = await openOn(lastingStore(), { maxCallSize: 4e6 });
  const box = await db.createObject(BoxProxy, Array(10_000).fill(0));
  await db.transaction(() => Promise.all(Array.from({ length: 50 }, () => run(box, (self) => self.value.push(1)))));
  expect(await box.get()).toHaveLength(10_050);
});
