import { expect, test, vi } from "vitest";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { ACCOUNTS_ID, CATALOG_ID } from "../../src/runtime/catalog/index.js";
import { failsWith, run } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { enginesOn, startRelay } from "./support.js";

test("news of the classes does not make an idle engine take the turn, which no call would give back", async () => {
  const [{ engine }] = await enginesOn(postgresUrl(), 1);
  const { store } = engine;
  const catchUp = vi.spyOn(store, "catchUp");
  store.listener.lost(true);
  store.listener.changed([CATALOG_ID]);
  await catchUp.mock.results[0].value;
  expect(store.hasTurn).toBe(false);
});

test("calls that a change of users lets in wait until the classes that changed with it are checked", async () => {
  const [{ engine }] = await enginesOn(postgresUrl(), 1);
  const mayRun = [];
  engine.onAccountsChange = () => mayRun.push(engine.steps.mayRun());
  engine.store.listener.changed([ACCOUNTS_ID, CATALOG_ID]);
  expect(mayRun).toEqual([false]);
  await vi.waitFor(() => expect(engine.steps.mayRun()).toBe(true), 10_000);
});

test("an upgrade that was made between calls does not undo what another engine has written since", async () => {
  const url = postgresUrl();
  const [old] = await enginesOn(url, 1);
  const id = Number((await old.root("box", BoxProxy, "old")).identity().slice(1));
  await old.close();
  const newer = classes.classes.map((each) => (each.name === "Box" ? { ...each, schemaVersion: 2 } : each));
  const [mine, theirs] = await enginesOn(url, 2, { classes: { ...classes, classes: newer } });
  const bystander = await mine.createObject(BoxProxy);
  const { space, store } = mine.engine;
  // As when an onPassivate hook reads it.
  space.stateOf(space.locate(id));
  const box = await theirs.root("box", BoxProxy);
  await box.put("new");
  await store.catchUp(false);
  await bystander.get();
  expect(await box.get()).toBe("new");
});

test("a commit that waits its turn fails when news comes that another engine wrote the same id", async () => {
  const [first, second] = (await enginesOn(postgresUrl(), 2)).map(({ engine }) => engine.store);
  const write = (store, text) => store.commit([{ id: 1001, record: { layout: 1, state: Buffer.from(text) } }]);
  clearInterval(first.pipeline.poller);
  await write(second, "theirs");
  // The news moves the view past that write, so PostgreSQL would see no conflict.
  const [, outcome] = await Promise.allSettled([first.catchUp(false), write(first, "mine")]);
  expect(outcome.reason).toEqual(failsWith("OZONE_CONFLICT"));
  expect(String(second.loadLatest(1001).state)).toBe("theirs");
});

test("a commit that is sent again and found in the log writes, so that it waits for a synchronous standby", async () => {
  const url = postgresUrl();
  const relay = await startRelay(url);
  const [db] = await enginesOn(relay.url, 1);
  const box = await db.root("box", BoxProxy, 0);
  await relay.tell({ loses: "answer" });
  expect(await run(box, (self) => ++self.value)).toBe(1);
  const text = `SELECT age(log.xmin) < age(records.xmin) AS is_later FROM records JOIN log USING (sequence)
    WHERE id = ${box.identity().slice(1)}`;
  expect(await sql(url, text)).toEqual([{ is_later: true }]);
});

test("a default transaction_timeout does not apply, since it would end a long dump's snapshot", async ({ skip }) => {
  const url = postgresUrl();
  const [{ version }] = await sql(url, "SELECT current_setting('server_version_num')::integer AS version");
  skip(version < 170_000, "the setting came with PostgreSQL 17");
  const [{ engine }] = await enginesOn(`${url}&options=-c%20transaction_timeout%3D1h`, 1);
  const text = "SELECT setting, reset_val FROM pg_settings WHERE name = 'transaction_timeout'";
  expect(engine.store.view.ask({ text })).toEqual({ setting: "0", reset_val: "3600000" });
});
