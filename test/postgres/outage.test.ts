import { expect, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { failsWith, run } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { enginesOn, startRelay } from "./support.js";

const increment = (box) => run(box, (self) => ++self.value);

async function behindRelay(options = {}) {
  const url = postgresUrl();
  const relay = await startRelay(url);
  const [db] = await enginesOn(relay.url, 1, options);
  return { url, relay, db, box: await db.root("box", BoxProxy, 0) };
}

test.each(["answer", "commit"])("a call whose %s is lost on the way commits once", async (loses) => {
  const { relay, box } = await behindRelay();
  await relay.tell({ loses });
  expect(await Promise.all([increment(box), increment(box)])).toEqual([1, 2]);
  expect([(await relay.tell({})).loses, await increment(box)]).toEqual([undefined, 3]);
  if (loses === "commit") await relay.tell({ delivers: true });
  expect(await box.get()).toBe(3);
});

test.each([
  ["answer", 1],
  ["commit", 0],
])("if the %s is lost and PostgreSQL cannot be asked, the outcome is unknown", async (loses, stored) => {
  const { relay, box } = await behindRelay({ reconnectTimeout: 100 });
  await relay.tell({ loses, staysDown: true });
  await expect(increment(box)).rejects.toEqual(failsWith("OZONE_OUTCOME_UNKNOWN"));
  await expect(increment(box)).rejects.toEqual(failsWith("OZONE_CONNECTION"));
  await expect(box.get()).rejects.toEqual(failsWith("OZONE_CONNECTION"));
  await relay.tell({ isDown: false });
  expect(await vi.waitFor(() => box.get(), { timeout: 10_000 })).toBe(stored);
  // A commit that arrives after all is one more of another engine's.
  if (loses === "commit") await relay.tell({ delivers: true });
  expect(await increment(box)).toBe(2);
});

test("after a failover that lost commits, an engine believes PostgreSQL and not its cache", async () => {
  const url = postgresUrl();
  const [db] = await enginesOn(url, 1);
  const box = await db.root("box", BoxProxy, 0);
  await sql(url, "CREATE TABLE old_records AS TABLE records; CREATE TABLE old_log AS TABLE log");
  await increment(box);
  await sql(
    url,
    `DELETE FROM records; INSERT INTO records TABLE old_records;
    UPDATE log SET token = 'another', ids = '{}' WHERE sequence > (SELECT max(sequence) FROM old_log)`,
  );
  expect(await increment(box)).toBe(1);
});

test("an engine does not go on with another database in the same place", async () => {
  const { url, relay, box } = await behindRelay();
  await sql(url, "UPDATE ozone SET id = 'another'");
  await relay.tell({ loses: "commit" });
  await expect(increment(box)).rejects.toEqual(failsWith("OZONE_OUTCOME_UNKNOWN"));
  await expect(box.get()).rejects.toEqual(failsWith("OZONE_IO", /another database/));
});
