import { afterEach, describe, expect, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { calendar } from "../../src/clock.js";
import { failsWith, URL_KINDS } from "../support/databases.js";

const DAYS = 30 * 24 * 60 * 60 * 1000;
// Vitest cannot fake `nextTick` in a child process. The projects in test/package do.
const toFake = ["Date", "performance", "hrtime", "queueMicrotask"].concat(
  ...["Timeout", "Interval", "Immediate"].map((kind) => [`set${kind}`, `clear${kind}`]),
);

afterEach(() => void vi.useRealTimers());

describe.each(Object.entries(URL_KINDS))("%s", (_, open) => {
  test.each(["before", "after"])("timers that are faked %s opening stop nothing and end nothing", async (when) => {
    if (when === "before") vi.useFakeTimers({ toFake });
    const db = await open();
    if (when === "after") vi.useFakeTimers({ toFake });
    const box = await db.root("box", BoxProxy, 1);
    await db.transaction(async () => {
      await box.put(2);
      vi.advanceTimersByTime(DAYS);
      await box.put((await box.get()) + 1);
    });
    const stuck = db.transaction(() => new Promise(() => {}), { timeout: 10 });
    await expect(stuck).rejects.toEqual(failsWith("OZONE_TIMEOUT"));
    expect([await box.get(), vi.getTimerCount()]).toEqual([3, 0]);
    await db.close();
  });
});

test("what expires goes by the real date", () => {
  vi.setSystemTime(calendar.now() + DAYS);
  expect(Date.now() - calendar.now()).toBeGreaterThan(DAYS / 2);
});
