import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { serve } from "../../e2e/processes.js";
import { Random } from "../../store/support/random.js";
import { open } from "../../support/databases.js";
import { postgresUrl } from "../../support/postgres.js";
import { anomaliesIn, finalLists, listsIn, recordHistory } from "../../transactions/history.js";
import { CLASSES, eventually, ownCluster } from "./support.js";

const SEED = Number(process.env.SEED ?? 1);
const FAILOVERS = Number(process.env.FAILOVERS ?? 3);
const OPTIONS = { timeout: 60_000 * (FAILOVERS + 1) };

const appendsOf = ({ steps }) => steps.filter(({ element }) => element);
const acknowledgedWrites = (attempts) =>
  attempts.filter((attempt) => attempt.outcome === "committed" && appendsOf(attempt).length > 0);

/** Six clients work on three servers throughout. Each time, `end` brings the primary down in its own way. */
async function recordFailovers(cluster, end) {
  const url = postgresUrl(cluster.bothHosts());
  const servers = await Promise.all([0, 1, 2].map(() => serve(url, CLASSES)));
  const clients = await Promise.all([...servers, ...servers].map((server) => open(server.url)));
  await Promise.all(clients.map(listsIn));

  const history = [];
  let isOver = false;
  const recording = recordHistory(clients, { seed: SEED, until: () => isOver, history });
  const progress = (start = history.length) => {
    const check = () => expect(acknowledgedWrites(history.slice(start)).length).toBeGreaterThan(15);
    return Promise.race([recording, eventually(check)]);
  };
  try {
    for (let failover = 0, start = 0; failover < FAILOVERS; failover++) {
      await progress();
      await end({ progress, attempts: () => history.slice(start) });
      start = history.length;
      await cluster.promote();
      await cluster.buildStandby();
    }
    await progress();
  } finally {
    isOver = true;
  }
  await recording;
  const [final, ...others] = await Promise.all([...clients.slice(0, 3), await open(url)].map(finalLists));
  expect(others).toEqual([final, final, final]);
  const unknown = history.filter(({ outcome }) => outcome === "unknown").length;
  console.log(`${FAILOVERS} failovers: ${acknowledgedWrites(history).length} writes acknowledged, ${unknown} unknown`);
  return { history, final };
}

test(
  "synchronous failovers leave a strictly serializable history, with every acknowledged write",
  OPTIONS,
  async () => {
    const cluster = await ownCluster({ isSynchronous: true, delay: 2 });
    const random = new Random(SEED);
    let count = 0;
    const { history, final } = await recordFailovers(cluster, async () => {
      // Every other primary dies well ahead of its standby, so whatever was told too early is lost.
      if (count++ % 2 === 0) await cluster.pause();
      await sleep(random.below(400));
      await cluster.killPrimary();
    });
    expect(anomaliesIn(history, final)).toEqual([]);
  },
);

test("asynchronous failovers lose only whole commits, and only the last ones", OPTIONS, async () => {
  const cluster = await ownCluster();
  const reigns = [];
  const { history, final } = await recordFailovers(cluster, async ({ progress, attempts }) => {
    const replicated = acknowledgedWrites(attempts());
    await cluster.catchUp();
    await cluster.pause();
    await progress();
    const acknowledged = acknowledgedWrites(attempts());
    await cluster.killPrimary();
    reigns.push({ replicated, acknowledged, attempts: attempts() });
  });

  const stored = new Set(final.flat());
  const isGone = (attempt) =>
    attempt.outcome !== "undone" &&
    appendsOf(attempt).length > 0 &&
    !appendsOf(attempt).some(({ element }) => stored.has(element));
  const lost = new Set(reigns.flatMap(({ attempts }) => attempts.filter(isGone)));
  for (const { replicated, acknowledged } of reigns) {
    const [gone, kept] = [acknowledged.filter(isGone), acknowledged.filter((attempt) => !isGone(attempt))];
    expect([gone.length > 0, replicated.filter(isGone)]).toEqual([true, []]);
    expect(kept.filter(({ began }) => gone.some(({ ended }) => ended < began))).toEqual([]);
  }
  // Without the lost commits, and those who only read them, nothing is amiss. Part of a commit would be a lost update.
  const lostElements = new Set([...lost].flatMap(appendsOf).map(({ element }) => element));
  const onlyReadLost = (attempt) =>
    !appendsOf(attempt).some(({ element }) => stored.has(element)) &&
    attempt.steps.some(({ read }) => read?.some((element) => lostElements.has(element)));
  const excused = new Set([...lost, ...reigns.flatMap(({ attempts }) => attempts.filter(onlyReadLost))]);
  expect(
    anomaliesIn(
      history.filter((attempt) => !excused.has(attempt)),
      final,
    ),
  ).toEqual([]);
});
