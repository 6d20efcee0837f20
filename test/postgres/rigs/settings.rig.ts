import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { classes as releaseClasses } from "../../../fixtures/release-0.1/generated/classes.js";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneListProxy } from "../../../src/index.js";
import { cleanUp, ozone } from "../../support/cli.js";
import { failsWith, open } from "../../support/databases.js";
import { postgresUrl, sql } from "../../support/postgres.js";
import { startPostgres } from "../../support/postgres-server.js";
import { eventually } from "./support.js";

const RELEASE = readFileSync(new URL("../../../fixtures/release-0.1/postgres.sql", import.meta.url), "utf8");
const PUBLISH = "CREATE PUBLICATION everything FOR ALL TABLES";

let postgres: Awaited<ReturnType<typeof startPostgres>>;
let databases = 0;
beforeAll(async () => {
  postgres = await startPostgres({ wal_level: "logical" });
  return postgres.remove;
});
afterAll(cleanUp);

async function newDatabase() {
  const name = `database${++databases}`;
  await postgres.query(`CREATE DATABASE ${name}`);
  return { name, url: postgresUrl(postgres.url.replace(/postgres$/, name)) };
}

async function succeed(args, options) {
  const { status, stdout, stderr } = await ozone(args, options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

describe("with a publication of all tables", () => {
  /** Inserts, updates and deletes, with a second engine that has to answer the collection's roll call. */
  async function expectWorks(url, options) {
    const [db, other] = [await open(url, options), await open(url, options)];
    await (await db.root("list", OzoneListProxy)).addAll([1, 2]);
    await db.deleteObject(await db.createObject(OzoneListProxy));
    await succeed(["gc", url]);
    expect(await (await other.root("list", OzoneListProxy)).toArray()).toEqual([1, 2]);
  }

  test("a database is made, used and restored", async () => {
    const { url } = await newDatabase();
    await sql(url, PUBLISH);
    await expectWorks(url);
    const [input, copy] = [await succeed(["dump", url]), `${url}_copy`];
    await succeed(["restore", "-", copy], { input });
    expect(await succeed(["dump", copy])).toBe(input);
  });

  test("the release's tables are used", async () => {
    const { url } = await newDatabase();
    await sql(url, `CREATE SCHEMA ${url.split("=")[1]}; ${RELEASE}; ${PUBLISH}`);
    await expectWorks(url, { classes: releaseClasses });
  });
});

describe("a read-only database", () => {
  const refusal = failsWith("OZONE_IO", /read-only/);

  async function expectOnlyReads(db) {
    const box = await db.objectForName("box", BoxProxy);
    await expect(box.put("new")).rejects.toEqual(refusal);
    await expect(db.transaction(() => box.put("new"))).rejects.toEqual(refusal);
    await expect(db.root("another", BoxProxy)).rejects.toEqual(refusal);
    expect([await box.get(), await db.transaction(() => box.get()), await db.objectNames()]).toEqual([
      "old",
      "old",
      ["box"],
    ]);
  }

  test("opens, reads and dumps, and refuses writes for certain", async () => {
    const { name, url } = await newDatabase();
    await (await open(url)).root("box", BoxProxy, "old");
    await postgres.query(`ALTER DATABASE ${name} SET default_transaction_read_only = on`);
    await expectOnlyReads(await open(url));
    expect(await succeed(["dump", url])).toContain("old");
    await expect(open(`${url}_new`)).rejects.toEqual(refusal);
  });

  test("may become so under an engine, which writes again afterwards", async () => {
    const db = await open((await newDatabase()).url);
    const box = await db.root("box", BoxProxy, "old");
    async function setReadOnly(value) {
      await postgres.query(`ALTER SYSTEM SET default_transaction_read_only = ${value}`);
      await postgres.query("SELECT pg_reload_conf()");
      const expected = [{ transaction_read_only: value }];
      await eventually(async () => expect(await postgres.query("SHOW transaction_read_only")).toEqual(expected));
    }
    await setReadOnly("on");
    await expectOnlyReads(db).finally(() => setReadOnly("off"));
    await eventually(() => box.put("new"));
    expect(await box.get()).toBe("new");
  });
});
