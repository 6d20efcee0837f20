/** A `@readonly` method that `opp` has shown to be harmless is lent values, instead of getting copies of its own. */
import { describe, expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { Hooked } from "../../fixtures/runtime/src/hooks.js";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";

import { addUser, as } from "../server/support.js";
import {
  failsWith,
  lastingStore,
  open,
  run,
  runReadOnly,
  startServer,
  URL_KINDS,
  withAllReadersProven,
} from "../support/databases.js";
import { optional, release } from "./releases.js";

const tagged = (openOne) => async (value) => {
  const box = await (await openOne()).createObject(BoxProxy, value);
  return { box, look: (script) => runReadOnly(box, script) };
};

const lending = (options) => URL_KINDS.memory({ classes: withAllReadersProven(classes), ...options });

const READERS = {
  "a proven reader": tagged(lending),
  "a proven reader, with no cache": tagged(() => lending({ cacheSize: 0 })),
  "a @readonly method": tagged(URL_KINDS.memory),
  async "a user who may only read"(value) {
    const { url } = await startServer();
    await addUser(url, "root", "admin");
    await addUser(as("root", url), "reader", "read");
    const box = await (await open(as("root", url))).root("box", BoxProxy, value);
    const seen = await (await open(as("reader", url))).root("box", BoxProxy);
    return { box, look: (script) => run(seen, script) };
  },
};

/** A date cannot be frozen, and a set is in no template. */
const VALUES = [() => [[2, 1]], () => [[2, 1], new Date(1)], () => [[2, 1], new Set()]];

describe.each(Object.entries(READERS))("for %s", (_reader, start) => {
  test("values behave as private copies do", async () => {
    const { box, look } = await start();
    for (const make of VALUES) {
      await box.put(make());
      expect(await look((self) => self.value === Reflect.get(self, "value"))).toBe(true);

      await expect(look((self) => self.value[0].sort())).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
      const putBack = (self) => [self.value[0].push(3), `${self.value[0]}`, self.value[0].pop()];
      expect(await look(putBack)).toEqual([3, "2,1,3", 3]);
      const failing = (self) => {
        self.value[0].push(3);
        throw new RangeError(`saw ${self.value[0]}`);
      };
      await expect(look(failing)).rejects.toEqual(new RangeError("saw 2,1,3"));
      expect(await look((self) => void Object.assign(self, { value: self.value }))).toBeUndefined();

      let kept = [];
      await look((self) => {
        kept = self.value;
      });
      Reflect.set(kept[0], 0, "spoiled");
      expect([await look((self) => self.value), await box.get()]).toEqual([make(), make()]);

      await run(box, (self) => void self.value[0].push(0));
      expect(await look((self) => self.value[0])).toEqual([2, 1, 0]);
    }

    for (const dated of [new Date(1), [new Date(1)]]) {
      await box.put(dated);
      await expect(look((self) => [self.value].flat()[0].setTime(2))).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
      const stray = (self) => Object.assign(self.value, { stray: 1 });
      await expect(look(stray)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /stray/));
      expect(await look((self) => self.value)).toEqual(dated);
    }

    // Its onActivate puts a stored value into a transient map, through which a later call writes.
    await run(box, (self) => void Object.assign(self, { value: new Hooked("indexed") }));
    expect(await look((self) => self.value.byKey.get("seed").count)).toBe(0);
    await run(box, (self) => self.value.bump("seed"));
    expect(await look((self) => self.value.items)).toEqual([{ key: "seed", count: 1 }]);
  });
});

test("a read-only method runs once, unless it fails or changes what it was lent", async () => {
  const { box, look } = await READERS["a proven reader"]();
  for (const make of VALUES) {
    await box.put(make());
    let runs = 0;
    await look((self) => [runs++, self.value]);
    expect(runs).toBe(1);
  }
});

test("an object in a lent value stays itself when it is evicted, and is missed when it is deleted", async () => {
  const db = await lending({ cacheSize: 6000 });
  const box = await db.createObject(BoxProxy);
  await run(box, (self) => {
    self.next = new Box(1);
    self.value = [self.next];
  });
  for (let round = 0; round < 40; round++) {
    await run(box, (self) => void Object.assign(self.next, { value: round }));
    for (let left = round % 20; left > 0; left--) await runReadOnly(box, () => 0, await db.createObject(BoxProxy));
    expect(await runReadOnly(box, ({ value, next }) => [value[0] === next, value[0].value])).toEqual([true, round]);
  }
  await run(box, (self) => self.database().deleteObject(self.next));
  await expect(runReadOnly(box, (self) => self.value[0].value)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
});

test("only a proven reader is given frozen values", async () => {
  const frozen = [];
  for (const start of Object.values(READERS))
    frozen.push(await (await start([1])).look((self) => Object.isFrozen(self.value)));
  expect(frozen).toEqual([true, true, false, false]);
});

test("a read-only method that hides its changes, or keeps a value for a later call, works as any other", async () => {
  const { box, look } = await READERS["a @readonly method"]([1, 2]);
  const least = (self) => {
    try {
      return self.value.sort()[0];
    } catch {
      return "none";
    }
  };
  expect(await look(least)).toBe(1);
  await expect(look((self) => Reflect.set(self.value, 0, 5))).rejects.toEqual(failsWith("OZONE_READ_ONLY"));

  let kept = [];
  await look((self) => {
    kept = self.value;
  });
  await run(box, (self) => {
    self.other = kept;
    self.other.push(3);
  });
  expect(await run(box, (self) => [`${self.value}`, `${self.other}`])).toEqual(["1,2", "1,2,3"]);
});

test("a copy that onActivate opened is not taken for a loan", async () => {
  const [store, models] = [lastingStore(), { Other: { fields: { list: optional } } }];
  const first = await release(store, models);
  let prototype = {};
  await first.run((runner) => {
    prototype = Object.getPrototypeOf(runner);
    runner.kept = [first.make("Other", { list: [1] })];
  });
  prototype.onActivate = function () {
    this.kept;
  };
  try {
    const stray = ({ kept }) => kept[0].list && Object.assign(kept, { stray: 1 }).length;
    await expect((await release(store, models)).run(stray, "look")).rejects.toThrow("stray");
  } finally {
    prototype.onActivate = undefined;
  }
});

test("a hook that a proven reader sets off gets values of its own", async () => {
  const [store, models] = [lastingStore(), { Other: { fields: { list: optional } } }];
  const first = await release(store, models);
  let prototype = {};
  await first.run((runner) => {
    runner.kept = [first.make("Other", { list: [1] })];
    prototype = Object.getPrototypeOf(runner.kept[0]);
  });
  const frozen = [];
  prototype.onActivate = function () {
    frozen.push(Object.isFrozen(this.list));
  };
  const second = await release(store, { Other: { ...models.Other, class: prototype.constructor } });
  expect(await second.run(({ kept }) => kept[0].list, "look")).toEqual([1]);
  expect(frozen).toEqual([false]);
});
