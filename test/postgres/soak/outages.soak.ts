import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { resultOf } from "../../../src/cli/progress.js";
import { Random } from "../../store/support/random.js";
import { run } from "../../support/databases.js";
import { postgresUrl, sql } from "../../support/postgres.js";
import { startPostgres } from "../../support/postgres-server.js";
import { cutConnections, named, stress } from "../stress.js";
import { enginesOn } from "../support.js";

const SEED = Number(process.env.SEED ?? 1);
const KILLS = Number(process.env.KILLS);

async function ownPostgres() {
  const postgres = await startPostgres();
  onTestFinished(postgres.remove);
  return { postgres, url: postgresUrl(postgres.url) };
}

/** They differ in what decides the path that a call takes. */
async function threeEngines(url) {
  const kinds = [{}, { cacheSize: 0, reconnectTimeout: 0 }, { callTimeout: 60_000, reconnectTimeout: 150 }];
  return (await Promise.all(kinds.map((options) => enginesOn(named(url), 1, options)))).flat();
}

test("plain calls hold their invariants through cut connections, crashes and collections", async () => {
  const { postgres, url } = await ownPostgres();
  const [engines, random] = [await threeEngines(url), new Random(SEED)];
  const counts = await stress(engines, SEED, async () => {
    for (let kill = 0; kill < KILLS; kill++) {
      const collection = resultOf(engines[random.below(3)].engine.collectGarbage(false)).catch((error) => {
        expect(error.code).toMatch(/^OZONE_(CONNECTION|OUTCOME_UNKNOWN)$/);
      });
      for (let cut = 0; cut < 5; cut++) await sleep(random.below(200)).then(() => cutConnections(url));
      if (kill % 2 === 1) await postgres.crash().then(postgres.start);
      await collection;
    }
  });
  console.log(counts);
  expect(counts.committed).toBeGreaterThan(10 * KILLS);
});

test("and through a PostgreSQL that is frozen for longer than the engines wait", async () => {
  const { url } = await ownPostgres();
  const engines = await enginesOn(url, 3);
  const counts = await stress(engines, SEED, async () => {
    await sleep(500);
    const pids = (await sql(url, "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()")).map(
      ({ pid }) => pid,
    );
    const [{ pid: postmaster }] = await sql(
      url,
      "SELECT split_part(pg_read_file('postmaster.pid'), E'\\n', 1)::integer AS pid",
    );
    const signal = (name) => {
      for (const pid of [postmaster, ...pids]) process.kill(pid, name);
    };
    signal("SIGSTOP");
    await sleep(20_000).finally(() => signal("SIGCONT"));
    await sleep(2000);
  });
  console.log(counts);
});

test("the largest records, several to a commit, reach another engine whole", async () => {
  const engines = await enginesOn(postgresUrl(), 2);
  const boxesOf = (db) => Promise.all(["a", "b", "c"].map((name) => db.root(name, BoxProxy)));
  const [mine, theirs] = [await boxesOf(engines[0]), await boxesOf(engines[1])];
  const size = 64 * 1024 * 1024 - 100;
  await Promise.all(mine.map((box) => run(box, (self) => void Object.assign(self, { value: Buffer.alloc(size, 7) }))));
  for (const box of theirs) expect(await run(box, ({ value }) => Buffer.alloc(size, 7).equals(value))).toBe(true);
});
