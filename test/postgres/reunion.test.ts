import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { performance } from "../../src/clock.js";
import { Group } from "../../src/runtime/store/postgres/group.js";
import { Reunion } from "../../src/runtime/store/postgres/reunion.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { enginesOn } from "./support.js";

test("callers that are out of step come to share slow commits", async () => {
  const url = postgresUrl();
  const [db] = await enginesOn(url, 1);
  const box = await db.root("box", BoxProxy);
  await sql(
    url,
    `CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.04); RETURN NULL; END';
    CREATE TRIGGER slow AFTER INSERT ON log EXECUTE FUNCTION slow()`,
  );
  const { counts } = db.engine.store.pipeline;
  const before = counts.syncs;
  async function caller(start) {
    await sleep(start);
    for (let round = 0; round < 8; round++) await box.put([start, round]).then(() => sleep(2));
  }
  await Promise.all([caller(0), caller(15)]);
  // Nine if they always meet, and sixteen if they never do.
  expect(counts.syncs - before).toBeLessThan(14);
});

test("an engine that has the turn waits for no callers", async () => {
  const [{ engine }] = await enginesOn(postgresUrl(), 1);
  const { store } = engine;
  const wait = vi.spyOn(store.pipeline.reunion, "wait");
  await store.catchUp(true);
  await store.commit([]);
  expect([store.hasTurn, wait.mock.calls]).toEqual([false, []]);
});

/** After each commit of that length one caller is there. Gives a "w" for each group that waits for more. */
async function waits(milliseconds, comebacks, callers = 2) {
  const now = vi.spyOn(performance, "now").mockReturnValue(milliseconds);
  onTestFinished(() => now.mockRestore());
  const reunion = new Reunion();
  let pattern = "";
  for (const comeback of comebacks) {
    const group = new Group();
    reunion.expect(callers, 0);
    reunion.noteCall(group);
    const waiting = reunion.wait(group);
    pattern += reunion.end ? "w" : "-";
    if (comeback === "y") reunion.noteCall(group);
    await waiting;
  }
  return pattern;
}

test("waits that are in vain grow rarer, until one succeeds", async () => {
  expect(await waits(10, "nnnnnnnynnnn")).toBe("ww-w---www-w");
});

test("no group waits for callers so many that their work takes the time", async () => {
  expect([await waits(10, "n", 16), await waits(10, "n", 192)]).toEqual(["w", "-"]);
});

test("no group waits after a quick commit, and none for long after a stalled one", async () => {
  expect([await waits(3, "nn"), await waits(3_600_000, "nn")]).toEqual(["--", "ww"]);
});
