import { expect, onTestFinished, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { ACCOUNTS_ID } from "../../src/runtime/catalog/index.js";
import { postgresAddress } from "../../src/runtime/store/index.js";
import { openPostgresSnapshot } from "../../src/runtime/store/postgres/open.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { enginesOn, leaveUnconfirmed, readersOf } from "./support.js";

test.each(["a user who may only select", "a read-only session"])(
  "%s can call, open and dump after a commit whose engine died before confirming it",
  async (kind) => {
    const url = postgresUrl();
    const [writer] = await enginesOn(url, 1);
    const box = await writer.root("box", BoxProxy, "old");
    const readerUrl = (await readersOf(url))[kind];
    const [reader] = await enginesOn(readerUrl, 1);
    clearInterval(reader.engine.store.pipeline.poller);
    await box.put("new");
    await leaveUnconfirmed(url);

    const snapshot = await openPostgresSnapshot(postgresAddress(readerUrl));
    onTestFinished(snapshot.release);
    expect(String(snapshot.load(Number(box.identity().slice(1))).state)).toContain("new");
    for (const db of [reader, ...(await enginesOn(readerUrl, 1))]) {
      expect(await (await db.objectForName("box", BoxProxy)).get()).toBe("new");
    }
  },
);

test("a change of users, which logins read at once, is not shown before it is durable", async () => {
  const url = postgresUrl();
  const [{ engine }] = await enginesOn(url, 1);
  const { store } = engine;
  vi.spyOn(store.pipeline.overlap, "suits").mockReturnValue(true);
  await sql(
    url,
    `CREATE TABLE marked (id bigint);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO marked VALUES (NEW.ids[2]); RETURN NULL; END';
    CREATE TRIGGER note AFTER INSERT ON log FOR EACH ROW WHEN (NEW.ids[1] < 0) EXECUTE FUNCTION note()`,
  );
  for (const id of [ACCOUNTS_ID, 1001]) await store.commit([{ id, record: { layout: 0, state: Buffer.from("x") } }]);
  expect(await sql(url, "SELECT id::integer FROM marked")).toEqual([{ id: 1001 }]);
});
