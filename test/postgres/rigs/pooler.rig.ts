import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, inject, onTestFinished, test } from "vitest";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { cleanUp, ozone } from "../../support/cli.js";
import { failsWith, open, run } from "../../support/databases.js";
import { postgresUrl, sql } from "../../support/postgres.js";
import { freePort, serverFolder, spawnServer, withClient } from "../../support/postgres-server.js";
import { anomaliesIn, finalLists, recordHistory } from "../../transactions/history.js";
import { CLASSES } from "./support.js";

afterAll(cleanUp);

/** Gives the URL of a pgbouncer in front of the shared PostgreSQL. */
async function startPooler(mode, size, settings = "") {
  const [folder, port] = [serverFolder(), await freePort()];
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const configuration = `[databases]
postgres = host=127.0.0.1 port=${new URL(inject("postgres")).port} user=ozone
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = ${mode}
default_pool_size = ${size}
${settings}
`;
  writeFileSync(join(folder, "pgbouncer.ini"), configuration, { mode: 0o644 });
  // Debian puts it where only root's PATH looks.
  const command = 'PATH="$PATH:/usr/sbin" exec pgbouncer pgbouncer.ini';
  const stop = await spawnServer("sh", ["-c", command], folder, /process up/);
  onTestFinished(() => stop("SIGKILL"));
  return `postgres://ozone@127.0.0.1:${port}/postgres`;
}

/** What the next user of each connection would find. The pooler sets two settings, and each transaction the third. */
function leftovers(pooler, size) {
  const text = `SELECT name FROM pg_settings WHERE source = 'session'
      AND name NOT IN ('application_name', 'client_encoding', 'transaction_isolation')
    UNION SELECT name FROM pg_prepared_statements UNION SELECT pg_listening_channels()
    UNION SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`;
  const ask = (client) => client.query(`${text} UNION SELECT 'slept' FROM pg_sleep(0.3)`);
  const answers = Array.from({ length: size }, () => withClient(pooler, ask));
  return Promise.all(answers).then((all) => all.flatMap(({ rows }) => rows).filter(({ name }) => name !== "slept"));
}

const direct = (url) => `${inject("postgres")}?${url.split("?")[1]}`;

test.each([
  ["transaction", 1, ""],
  ["transaction", 2, ""],
  ["transaction", 2, "server_round_robin = 1"],
  ["transaction", 4, ""],
  ["transaction", 4, "server_round_robin = 1"],
  ["statement", 1, ""],
  ["statement", 4, ""],
])("a pooler in %s mode with %i connections is refused, and left as it was (%s)", async (mode, size, settings) => {
  const pooler = await startPooler(mode, size, settings);
  const [existing, absent] = [postgresUrl(pooler), postgresUrl(pooler)];
  const box = await (await open(direct(existing))).root("box", BoxProxy, "kept");
  const expectRefused = (url) =>
    expect(open(url).then(() => "opened")).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /direct/));
  // First while the pool is empty, then when it is full, and then while it is busy.
  await expectRefused(existing);
  expect(await leftovers(pooler, size)).toEqual([]);
  await expectRefused(absent);
  for (let round = 0; round < 25; round++) await Promise.all([existing, absent, existing, absent].map(expectRefused));
  expect(await leftovers(pooler, size)).toEqual([]);
  expect(await sql(direct(absent), "SELECT current_schema")).toEqual([{ current_schema: null }]);
  expect(await box.get()).toBe("kept");
});

test("so it is by the commands", async () => {
  const pooler = await startPooler("transaction", 2);
  const url = postgresUrl(pooler);
  await (await open(direct(url))).root("box", BoxProxy, "kept");
  const { stdout: input } = await ozone(["dump", direct(url)]);
  const outcomes = await Promise.all([
    ozone(["dump", url]),
    ozone(["restore", "-", postgresUrl(pooler)], { input }),
    ozone(["call", url, "box", "put", "1", "--classes", CLASSES]),
  ]);
  for (const outcome of outcomes) expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/direct/) });
  expect(await leftovers(pooler, 2)).toEqual([]);
});

test("in session mode two schemas stay apart, also on connections that the other has used", async () => {
  const pooler = await startPooler("session", 20);
  const urls = [postgresUrl(pooler), postgresUrl(pooler)];
  for (const order of [urls, urls.toReversed()]) {
    const handles = await Promise.all(order.map((url) => open(url)));
    for (const [index, db] of handles.entries()) {
      await run(await db.root("box", BoxProxy, []), (self, url) => self.value.push(url), order[index]);
    }
    await Promise.all(handles.map((db) => db.close()));
  }
  for (const url of urls)
    expect(await (await (await open(direct(url))).root("box", BoxProxy)).get()).toEqual([url, url]);
});

test("in session mode engines leave a strictly serializable history, and collect garbage", async () => {
  const url = postgresUrl(await startPooler("session", 20));
  const engines = [await open(url), await open(url)];
  const history = await recordHistory([...engines, ...engines], { seed: 1, rounds: 15 });
  expect(await ozone(["gc", url])).toMatchObject({ status: 0, stderr: "" });
  expect(anomaliesIn(history, await finalLists(engines[0]))).toEqual([]);
  expect(history.filter(({ outcome }) => outcome === "committed").length).toBeGreaterThan(40);
});
