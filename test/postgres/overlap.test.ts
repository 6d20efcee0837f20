import { expect, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { failsWith, run } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { enginesOn, leaveUnconfirmed, startRelay } from "./support.js";

const write = (store, id, text = "x") => store.commit([{ id, record: { layout: 1, state: Buffer.from(text) } }]);
const marked = (url) => sql(url, "SELECT FROM log WHERE ids[1] < 0");

/** Its commits let go of the turn before they are durable, and they alone bring it news. */
function overlapping({ engine: { store } }) {
  vi.spyOn(store.pipeline.overlap, "suits").mockReturnValue(true);
  clearInterval(store.pipeline.poller);
  return store;
}

async function twoStores() {
  const url = postgresUrl();
  const [first, second] = await enginesOn(url, 2);
  const [mine, theirs] = [overlapping(first), second.engine.store];
  clearInterval(theirs.pipeline.poller);
  await mine.catchUp(false);
  // In opening, it may have loaded the classes that the other wrote.
  mine.view.appetite.commitsLeft = 0;
  return { url, mine, theirs };
}

test("others' records come with a commit's news only while the engine loads such records", async () => {
  const { mine, theirs } = await twoStores();
  const changed = vi.spyOn(mine.listener, "changed");
  const fetched = [];
  for (let round = 0; round < 11; round++) {
    await write(theirs, 1001, `${round}`);
    await write(mine, 1002);
    fetched.push(mine.fetched(1001)?.state.toString());
    if (round !== 0) continue;
    expect(String(mine.load(1001).state)).toBe("0");
    await mine.commit([]);
  }
  expect(fetched).toEqual([undefined, "1", "2", "3", "4", "5", "6", "7", "8", undefined, undefined]);
  expect(changed.mock.calls).toEqual(fetched.map(() => [[1001]]));
});

test.each([
  ["read what another wrote", ({ mine }) => mine.noteRead(1001)],
  ["wrote what another wrote", ({ theirs }) => write(theirs, 1002)],
  ["may have read anything", ({ mine }) => mine.noteReadOfAll()],
  [
    "has a view that a failover lost",
    ({ url, mine }) => sql(url, `UPDATE log SET token = 'another' WHERE sequence = ${mine.view.sequence}`),
  ],
])("an overlapping commit is refused if it %s", async (_, spoil) => {
  const stores = await twoStores();
  await write(stores.theirs, 1001);
  await spoil(stores);
  await expect(write(stores.mine, 1002, "mine")).rejects.toEqual(failsWith("OZONE_CONFLICT"));
  expect(stores.theirs.loadLatest(1002)?.state.toString()).not.toBe("mine");
});

test("an overlapping commit of an engine that is far behind is not sent all the ids since", async () => {
  const { url, mine } = await twoStores();
  await sql(
    url,
    `INSERT INTO log SELECT sequence + 200017, 'later', objects, bytes, ARRAY (SELECT generate_series(2000, 202000))
      FROM log ORDER BY 1 DESC LIMIT 1`,
  );
  const changed = vi.spyOn(mine.listener, "changed");
  const attempts = vi.spyOn(mine.link, "together");
  await write(mine, 1002);
  expect(attempts).toHaveBeenCalledOnce();
  expect(changed.mock.calls.map(([ids]) => ids?.length)).toEqual([undefined]);
});

test("one that loses while it waits for the turn does not move its view past an unconfirmed commit", async () => {
  const { url, mine, theirs } = await twoStores();
  const { sequence } = mine.view;
  await write(theirs, 1001);
  await theirs.catchUp(true);
  await leaveUnconfirmed(url);
  const outcome = write(mine, 1002).catch((error) => error);
  const waiting = "SELECT FROM pg_locks WHERE locktype = 'advisory' AND objid = 'log'::regclass::oid AND NOT granted";
  await vi.waitFor(async () => expect(await sql(url, waiting)).toHaveLength(1), 10_000);
  await write(theirs, 1002);
  expect([await outcome, mine.view.sequence]).toEqual([failsWith("OZONE_CONFLICT"), sequence]);
});

test("a commit and its confirmation go out in one write", async () => {
  const { url, mine } = await twoStores();
  const { stream } = mine.link.client.connection;
  const writes = [vi.spyOn(stream, "_write"), vi.spyOn(stream, "_writev")];
  await write(mine, 1001);
  expect(writes.flatMap(({ mock }) => mock.calls)).toHaveLength(1);
  expect(await marked(url)).toEqual([]);
});

test.each(["answer", "commit"])(
  "an overlapping commit whose %s is lost happens once, and is confirmed",
  async (loses) => {
    const url = postgresUrl();
    const relay = await startRelay(url);
    const [db] = await enginesOn(relay.url, 1);
    const box = await db.root("box", BoxProxy, 0);
    overlapping(db);
    await relay.tell({ loses });
    expect(await run(box, (self) => ++self.value)).toBe(1);
    expect((await relay.tell({ delivers: loses === "commit" })).loses).toBeUndefined();
    expect([await marked(url), await box.get()]).toEqual([[], 1]);
  },
);

test.each([
  ["read_only_sql_transaction", undefined],
  ["disk_full", "OZONE_OUTCOME_UNKNOWN"],
])("a commit whose confirmation meets %s ends with the error %s", async (condition, code) => {
  const { url, mine } = await twoStores();
  await sql(
    url,
    `CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ${condition}; END';
    CREATE TRIGGER refuse BEFORE UPDATE ON log FOR EACH ROW EXECUTE FUNCTION refuse()`,
  );
  expect(await write(mine, 1001).catch((error) => error.code)).toBe(code);
  expect(await marked(url)).toHaveLength(1);
});
