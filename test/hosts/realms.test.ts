import { runInNewContext } from "node:vm";
import { afterEach, describe, expect, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { hasCode, messageOf } from "../../src/errors.js";
import { OzoneList, OzoneTreeMap } from "../../src/index.js";
import { failsWith, run, runReadOnly, URL_KINDS } from "../support/databases.js";

const newBox = async (value) => (await URL_KINDS.memory()).root("box", BoxProxy, value);
const VALUES = "[new Date(5), /a/g, new Map([[new Date(1), {}]]), new Set([[1]]), new Uint8Array([1])]";

describe("from another realm", () => {
  test("values are stored as this realm's, and compared by their contents", async () => {
    const box = await newBox(runInNewContext(VALUES));
    expect(await box.get()).toStrictEqual(new Function(`return ${VALUES}`)());
    const found = await run(box, (self) => {
      const list = new OzoneList(runInNewContext(VALUES));
      const others = runInNewContext("[new Date(6), /b/g, new Map(), new Set()]");
      const ours = new OzoneList(self.value);
      return [
        self.value.map((each) => list.indexOf(each)),
        others.map((each) => [list.indexOf(each), ours.indexOf(each)]),
      ];
    });
    expect(found).toEqual([[0, 1, 2, 3, 4], Array(4).fill([-1, -1])]);
  });

  test("errors keep their class, code and members", async () => {
    const box = await newBox();
    const thrown = (source) => run(box, () => runInNewContext(`throw ${source}`)).catch((error) => error);
    expect(await thrown("new (class Narrow extends RangeError {})('far')")).toBeInstanceOf(RangeError);
    expect(await thrown("new (class TypeError extends Error {})('mine')")).not.toBeInstanceOf(TypeError);
    expect((await thrown("new AggregateError([new TypeError('one')])")).errors[0]).toBeInstanceOf(TypeError);
    const missing = runInNewContext("Object.assign(new Error('gone'), { code: 'ENOENT' })");
    expect([hasCode(missing, "ENOENT"), messageOf(missing)]).toEqual([true, "gone"]);
  });

  test("a promise is refused as one, and its failure ends nothing", async () => {
    const rejecting = () => runInNewContext("Promise.reject(new Error('late'))");
    await expect(run(await newBox(), rejecting)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /is a Promise/));
  });
});

test("an object whose prototypes are empty is plain data, and one that inherits something is not", async () => {
  const inheriting = (inherited) => Object.create(Object.assign(Object.create(null), inherited));
  const box = await newBox(Object.assign(inheriting({}), { page: "2", tags: ["a"] }));
  expect(await box.get()).toStrictEqual({ page: "2", tags: ["a"] });
  await expect(box.put(inheriting({ page: 1 }))).rejects.toEqual(failsWith("OZONE_UNSTORABLE"));
});

describe.each([
  ["setSystemTime", () => vi.setSystemTime(1000)],
  ["useFakeTimers", () => vi.useFakeTimers({ now: 1000, toFake: ["Date"] })],
])("after vi.%s", (_, fake) => {
  afterEach(() => void vi.useRealTimers());

  test("dates are arguments, fields and keys, and reading them writes nothing", async () => {
    const box = await newBox([new Date(1), { at: new Date(2) }]);
    fake();
    await run(box, (self, given) => Object.assign(self, { other: new Map([[given, new Date()]]) }), new Date(3));
    const read = await runReadOnly(box, (self) => [self.value, self.other]);
    const byDate = await run(box, () => new OzoneTreeMap([[new Date(), "now"]]));
    expect([await byDate.get(new Date(1000)), read[0][0] instanceof Date]).toEqual(["now", true]);
    vi.useRealTimers();
    await box.put(read);
    expect(await box.get()).toStrictEqual([
      [new Date(1), { at: new Date(2) }],
      new Map([[new Date(3), new Date(1000)]]),
    ]);
  });

  test("a subclass of Date, and a date with more properties, are still refused", async () => {
    const box = await newBox();
    class Day extends Date {}
    fake();
    for (const date of [new Day(), Object.assign(new Date(), { zone: "UTC" })])
      await expect(box.put(date)).rejects.toEqual(failsWith("OZONE_UNSTORABLE"));
  });
});
