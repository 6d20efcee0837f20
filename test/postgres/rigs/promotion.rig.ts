import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Box } from "../../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { failsWith, open, run } from "../../support/databases.js";
import { postgresUrl } from "../../support/postgres.js";
import { movingAddress, ownCluster, PATIENT, watch } from "./support.js";

const labels = (owner) => Array.from({ length: 5 }, (_, index) => `${owner} ${index}`);
const fill = (self, values) => {
  self.value = values.map((value) => new Box(value));
};
const contents = (self) => self.value.map(({ value }) => value);

/** Fills its owner's root with new objects, in a transaction that stays open until it is told to `commit`. */
async function beginFilling(url, owner) {
  const db = await open(url, PATIENT);
  const root = await db.objectForName(owner, BoxProxy);
  let [commit, hasFilled] = [];
  const mayCommit = new Promise((resolve) => (commit = resolve));
  const isFilled = new Promise((resolve) => (hasFilled = resolve));
  const committed = db.transaction(async () => {
    await run(root, fill, labels(owner));
    hasFilled();
    await mayCommit;
  });
  await Promise.race([isFilled, committed]);
  return { root, commit: () => commit() ?? committed };
}

describe("after a failover that lost a reservation of ids, no object overwrites another", () => {
  const ORDERS = {
    "the old transaction commits first": async (old, begin) => {
      await old.commit();
      await (await begin()).commit();
    },
    "a new engine commits first": async (old, begin) => {
      await (await begin()).commit();
      await old.commit();
    },
    "both are open, and the old one commits first": async (old, begin) => {
      const young = await begin();
      await old.commit();
      await young.commit();
    },
    "the old engine fills again from the block that it had": async (old, begin) => {
      await old.commit();
      const young = await begin();
      await run(old.root, fill, labels("old"));
      await young.commit();
    },
  };

  test.each(Object.keys(ORDERS))("%s", async (order) => {
    const cluster = await ownCluster();
    const address = await movingAddress(cluster.primary);
    const url = postgresUrl(address.url);
    const first = await open(url);
    for (const owner of ["old", "young", "last"]) await first.root(owner, BoxProxy);
    await first.close();
    await cluster.catchUp();
    await cluster.pause();
    const old = await beginFilling(url, "old");
    await cluster.killPrimary();
    await cluster.promote();
    await address.moveTo(cluster.primary);

    await ORDERS[order](old, () => beginFilling(url, "young"));
    await (await beginFilling(url, "last")).commit();
    const reader = await open(url);
    for (const owner of ["old", "young", "last"]) {
      expect(await run(await reader.objectForName(owner, BoxProxy), contents)).toEqual(labels(owner));
    }
    expect(await run(old.root, contents)).toEqual(labels("old"));
  });
});

test.each(["read committed", "serializable"])(
  "where %s is the default, calls wait for a standby to be promoted",
  async (default_transaction_isolation) => {
    const cluster = await ownCluster({ settings: { default_transaction_isolation } });
    const address = await movingAddress(cluster.primary);
    const url = postgresUrl(address.url);
    const [writer, reader] = [await open(url, PATIENT), await open(url, { ...PATIENT, cacheSize: 0 })];
    const [written, read] = [await writer.root("written", BoxProxy, 0), await reader.root("read", BoxProxy, 1)];
    await cluster.catchUp();
    await address.moveTo(cluster.standby);
    await cluster.killPrimary();
    await expect(open(url)).rejects.toEqual(failsWith("OZONE_CONNECTION", /standby/));

    const calls = [watch(run(written, (self) => ++self.value)), watch(read.get())];
    await sleep(1000);
    expect(calls.map(({ outcome }) => outcome)).toEqual(["waiting", "waiting"]);
    await cluster.promote();
    expect(await Promise.all(calls.map(({ done }) => done))).toEqual([1, 1]);
  },
);

test("an engine finds the primary among several hosts, and follows it there and back", async () => {
  const cluster = await ownCluster();
  const url = postgresUrl(cluster.bothHosts());
  const box = await (await open(url, { ...PATIENT, cacheSize: 0 })).root("box", BoxProxy, 0);
  for (const expected of [1, 2]) {
    await cluster.catchUp();
    await cluster.killPrimary();
    await expect(open(url)).rejects.toEqual(failsWith("OZONE_CONNECTION", /standby/));
    const call = watch(run(box, (self) => ++self.value));
    await cluster.promote();
    expect(await call.done).toBe(expected);
    await cluster.buildStandby();
    expect(await (await (await open(url)).root("box", BoxProxy)).get()).toBe(expected);
  }
});
