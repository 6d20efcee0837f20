import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { Group } from "../../src/runtime/store/postgres/group.js";
import { serve } from "../e2e/processes.js";
import { Random } from "../store/support/random.js";
import { compiledClasses } from "../support/compiled-classes.js";
import { open } from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";
import { freePort, startPostgres } from "../support/postgres-server.js";
import { anomaliesIn, finalLists, listsIn, recordHistory } from "../transactions/history.js";
import { enginesOn } from "./support.js";

const CLASSES = compiledClasses("runtime");
const SEED = Number(process.env.SEED ?? 1);
const KILLS = Number(process.env.KILLS ?? 4);

test("three engines leave a strictly serializable history", async () => {
  const engines = await enginesOn(postgresUrl(), 3);
  const history = await recordHistory([...engines, ...engines], { seed: SEED, rounds: 25 });
  expect(anomaliesIn(history, await finalLists(engines[0]))).toEqual([]);
  expect(history.filter(({ outcome }) => outcome === "committed").length).toBeGreaterThan(110);
});

test("if engines take no notice of each other's commits, the checker notices", async () => {
  const engines = await enginesOn(postgresUrl(), 3);
  const checking = vi.spyOn(Group.prototype, "conflictsWith").mockReturnValue(false);
  onTestFinished(() => checking.mockRestore());
  for (const { engine } of engines) engine.transactions.afterUnseenCommit = () => {};
  const history = await recordHistory([...engines, ...engines], { seed: SEED, rounds: 15 });
  expect(anomaliesIn(history, await finalLists(engines[0]))).toContain("dependency cycle");
});

test("so do three servers, while they and PostgreSQL are killed and restarted", {
  timeout: 30_000 * KILLS,
}, async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.remove);
  const url = postgresUrl(postgres.url);
  const ports = [await freePort(), await freePort(), await freePort()];
  const start = (index) => serve(url, CLASSES, "--port", `${ports[index]}`);
  const servers = await Promise.all([0, 1, 2].map(start));
  const urlFrom = (first) => `ozonedb:remote://${[0, 1, 2].map((next) => `127.0.0.1:${ports[(first + next) % 3]}`)}`;
  const clients = await Promise.all([0, 1, 2, 0, 1, 2].map((first) => open(urlFrom(first))));
  await Promise.all(clients.map(listsIn));

  const random = new Random(SEED);
  let isOver = false;
  const recording = recordHistory(clients, { seed: SEED, until: () => isOver });
  for (let kill = 0; kill < KILLS; kill++) {
    await Promise.race([recording, sleep(300 + random.below(300))]);
    if (kill % 2 === 1) await postgres.crash().then(postgres.start);
    else {
      const index = random.below(3);
      await servers[index].stop("SIGKILL");
      servers[index] = await start(index);
    }
  }
  await sleep(300);
  isOver = true;
  const history = await recording;
  expect(anomaliesIn(history, await finalLists(clients[0]))).toEqual([]);
  expect(history.filter(({ outcome }) => outcome === "committed").length).toBeGreaterThan(10 * KILLS);
  // Each server has carried on.
  const finals = await Promise.all(servers.map(async (server) => finalLists(await open(server.url))));
  expect(finals).toEqual([finals[0], finals[0], finals[0]]);
});
