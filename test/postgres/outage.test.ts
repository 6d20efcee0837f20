import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { postgresAddress } from "../../src/runtime/store/index.js";
import { BlockingLinks } from "../../src/runtime/store/postgres/blocking-links.js";
import { failsWith, run } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { cutConnections, named, stress } from "./stress.js";
import { enginesOn, startRelay } from "./support.js";

const increment = (box) => run(box, (self) => ++self.value);

async function behindRelay(options = {}) {
  const url = postgresUrl();
  const relay = await startRelay(url);
  const [db] = await enginesOn(relay.url, 1, options);
  return { url, relay, db, box: await db.root("box", BoxProxy, 0) };
}

test("plain calls on three engines hold their invariants while connections are cut", async () => {
  const url = postgresUrl();
  const { committed } = await stress(await enginesOn(named(url), 3), 1, async () => {
    for (let cut = 0; cut < 3; cut++) await sleep(120).then(() => cutConnections(url));
  });
  expect(committed).toBeGreaterThan(0);
});

test.each([
  ["answer", false],
  ["answer", true],
  ["commit", false],
])("a call whose %s is lost on the way commits once (with a panic: %s)", async (loses, panics) => {
  const { relay, box } = await behindRelay();
  await relay.tell({ loses, panics });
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
  // If the read ran again, it might see the write that came after it.
  const outcomes = await Promise.allSettled([box.get(), increment(box)]);
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual(["OZONE_OUTCOME_UNKNOWN", "OZONE_OUTCOME_UNKNOWN"]);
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

const TURN = "locktype = 'advisory' AND objid = 'log'::regclass::oid AND granted";

test("an error from PostgreSQL fails the call, and does not leave the turn taken", async () => {
  const url = postgresUrl();
  const [db] = await enginesOn(url, 1);
  const box = await db.root("box", BoxProxy, 0);
  await sql(url, "ALTER TABLE log RENAME ids TO hidden");
  await expect(increment(box)).rejects.toEqual(failsWith("OZONE_IO"));
  await sql(url, "ALTER TABLE log RENAME hidden TO ids; ALTER TABLE ozone RENAME next_id TO hidden");
  await expect(db.engine.store.catchUp(true)).rejects.toEqual(failsWith("OZONE_IO"));
  await vi.waitFor(async () => expect(await sql(url, `SELECT FROM pg_locks WHERE ${TURN}`)).toEqual([]));
  await sql(url, "ALTER TABLE ozone RENAME hidden TO next_id");
  expect(await vi.waitFor(() => increment(box), 10_000)).toBe(1);
});

test("a commit fails if another got in after its turn was lost, or wrote the same id, or if it is too large", async () => {
  const [first, second] = (await enginesOn(postgresUrl(), 2)).map(({ engine }) => engine.store);
  const change = (id, state = Buffer.from([id % 256])) => ({ id, record: { layout: 1, state } });
  await first.catchUp(true);
  const decidedInTurn = first.commit([change(1001)]);
  const { persist } = first.link;
  first.link.drop();
  const other = second.commit([change(1002)]);
  first.link.persist = (...args) => other.then(() => persist.apply(first.link, args));
  await expect(decidedInTurn).rejects.toEqual(failsWith("OZONE_CONFLICT"));

  // As after a failover that lost the reservation of a block of ids.
  await second.commit([change(1003)]);
  await expect(first.commit([change(1003)])).rejects.toEqual(failsWith("OZONE_CONFLICT"));

  const large = Buffer.allocUnsafe(64 * 1024 * 1024);
  const huge = Array.from({ length: 16 }, (_, index) => change(2000 + index, large));
  await expect(first.commit(huge)).rejects.toEqual(failsWith("OZONE_LIMIT", /1 GB/));
});

test("a load that follows one that was cut short waits for the connection to be set up", async () => {
  const address = postgresAddress(postgresUrl());
  const links = await BlockingLinks.start(address);
  onTestFinished(() => links.close());
  links.port.postMessage({ number: 0, link: 1, query: { text: "SELECT" }, mayConnect: true });
  expect(links.query(1, { text: "SHOW idle_session_timeout" }, true)).toEqual([{ idle_session_timeout: "1min" }]);
});

test.each([
  "postgres://ada:hunter2@host/db",
  "postgres://ada:hunter2?hunter2@host/db",
  "postgres://host/db?user=ada@host&password=hunter2",
  "postgres://ada@host/db?password=a@hunter2",
])("messages leave out the password of %s", (url) => {
  expect(postgresAddress(url).label).not.toContain("hunter2");
});
