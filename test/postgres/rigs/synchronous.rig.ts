import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { LOCK_SPACE } from "../../../src/runtime/store/postgres/tables.js";
import { cleanUp, ozone } from "../../support/cli.js";
import { postgresUrl } from "../../support/postgres.js";
import { leaveUnconfirmed, readersOf } from "../support.js";
import { CLASSES, eventually, ownCluster, servedBox, sessions, watch } from "./support.js";

afterAll(cleanUp);

const WAITING = "wait_event = 'SyncRep'";

async function serversOnCluster(count) {
  const cluster = await ownCluster({ isSynchronous: true });
  const url = postgresUrl(cluster.primary.url);
  const servers = await Promise.all(Array.from({ length: count }, () => servedBox(url)));
  // After a failure, the clients could otherwise not close.
  onTestFinished(cluster.resume);
  return { cluster, url, servers };
}

function cancelWaits({ primary }) {
  return primary.query(`SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE ${WAITING}`);
}

function statusBecomes(server, status, stdout = /./) {
  return eventually(async () => {
    expect(await ozone(["status", server.url])).toMatchObject({ status, stdout: expect.stringMatching(stdout) });
  });
}

test("status fails while the synchronous standby is gone, and while a commit waits long for it", async () => {
  const { cluster, servers } = await serversOnCluster(1);
  const [server] = servers;
  expect(await ozone(["status", server.url])).toMatchObject({ status: 0 });
  await cluster.standby.crash();
  await statusBecomes(server, 1, /standby/);
  await cluster.standby.start();
  await statusBecomes(server, 0);

  await cluster.pause();
  const write = watch(server.box.put("new"));
  await statusBecomes(server, 1, /standby/);
  expect(write.outcome).toBe("waiting");
  await cluster.resume();
  expect(await write.done).toBeUndefined();
  await statusBecomes(server, 0);
});

test.each([1, 2])("with %i engines, a write whose wait for the standby is cancelled is no success", async (count) => {
  const { cluster, servers } = await serversOnCluster(count);
  const { db, box } = servers[0];
  for (const write of [() => box.put("plain"), () => db.transaction(() => box.put("in a transaction"))]) {
    await cluster.pause();
    const { done } = watch(write());
    await sessions(cluster.primary, WAITING);
    await cancelWaits(cluster);
    expect(await done).toBe("OZONE_OUTCOME_UNKNOWN");
    await cluster.resume();
    await eventually(() => box.put("later"));
    for (const server of servers) expect(await server.box.get()).toBe("later");
  }
});

test("a write whose session is ended in that wait goes on waiting", async () => {
  const { cluster, servers } = await serversOnCluster(1);
  await cluster.pause();
  const write = watch(servers[0].box.put("new"));
  await sessions(cluster.primary, WAITING);
  await cluster.primary.query(`SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE ${WAITING}`);
  await sessions(cluster.primary, WAITING);
  expect(write.outcome).toBe("waiting");
  await cluster.resume();
  expect([await write.done, await servers[0].box.get()]).toEqual([undefined, "new"]);
});

/**
 * Pauses the standby, and leaves so many `writes` waiting for it, which either hold the turn or have let go of it.
 * Engines let go when their commits have lately met others', which on a busy machine can take a second try.
 */
async function stall({ cluster, servers }, holdsTurn, writes) {
  const rivals = await Promise.all(
    servers.slice(0, holdsTurn ? 1 : undefined).map(({ db }) => db.createObject(BoxProxy)),
  );
  const turn = `SELECT FROM pg_locks WHERE classid = ${LOCK_SPACE} AND mode = 'ExclusiveLock'`;
  for (let tries = 0; tries < 5; tries++) {
    for (let round = 0; round < 40; round++) for (const rival of rivals) await rival.put(round);
    await cluster.pause();
    const watched = writes.map((write) => watch(write()));
    await sessions(cluster.primary, `${WAITING} OR wait_event = 'advisory'`, writes.length);
    await sessions(cluster.primary, WAITING);
    if ((await cluster.primary.query(turn)).length > 0 === holdsTurn) return watched;
    await cluster.resume();
    await Promise.all(watched.map(({ done }) => done));
  }
  throw new Error(`The writes never ${holdsTurn ? "held" : "let go of"} the turn.`);
}

test("the commits of several engines wait for the standby side by side", async () => {
  const rig = await serversOnCluster(3);
  const boxes = await Promise.all(rig.servers.map(({ db }) => db.createObject(BoxProxy, 0)));
  const writes = await stall(
    rig,
    false,
    boxes.map((box) => () => box.put(1)),
  );
  await sleep(500);
  expect(writes.map(({ outcome }) => outcome)).toEqual(["waiting", "waiting", "waiting"]);
  await rig.cluster.resume();
  expect(await Promise.all(writes.map(({ done }) => done))).toEqual([undefined, undefined, undefined]);
});

async function outputOf(...args) {
  const { status, stdout, stderr } = await ozone(args);
  return status === 0 ? stdout : new Error(stderr);
}

test.each([
  ["holds the turn", "waits"],
  ["holds the turn", "is killed"],
  ["has let go of the turn", "waits"],
  ["has let go of the turn", "is killed"],
  ["has let go of the turn", "has its wait cancelled"],
])("nobody learns of a write that the standby lacks, if its writer %s and %s", async (turn, fate) => {
  const rig = await serversOnCluster(3);
  const { cluster, url } = rig;
  const [writer, reader, other] = rig.servers;
  const own = await other.db.root("own", BoxProxy, 0);
  // Too large to come with the news, so the reader has to load it.
  const cold = await writer.db.root("cold", BoxProxy, "old".repeat(5000));
  const coldForReader = await reader.db.objectForName("cold", BoxProxy);
  let [count, secret] = [0, ""];
  const [write] = await stall(rig, turn === "holds the turn", [
    () => {
      secret = `secret ${++count}.`;
      return writer.db.transaction(() => writer.box.put(secret).then(() => cold.put(secret.repeat(2000))));
    },
  ]);
  if (fate === "is killed") await writer.stop("SIGKILL");
  if (fate === "has its wait cancelled") await cancelWaits(cluster);
  if (fate !== "waits") expect(await write.done).toBe("OZONE_OUTCOME_UNKNOWN");

  const otherWrite = watch(own.put(1));
  const reads = {
    warm: watch(reader.box.get()),
    cold: watch(coldForReader.get()),
    transaction: watch(reader.db.transaction(() => reader.box.get())),
    "beside a write": watch(other.box.get()),
    "on the writer": watch(fate === "is killed" ? "" : writer.box.get()),
    "served dump": watch(outputOf("dump", reader.url)),
    call: watch(outputOf("call", `${url}&application_name=call`, "box", "get", "--classes", CLASSES)),
    dump: watch(outputOf("dump", `${url}&application_name=dump`)),
  };
  const hasBegun = async (name) =>
    reads[name].outcome !== "waiting" ||
    (await cluster.primary.query(`SELECT FROM pg_stat_activity WHERE application_name = '${name}'`)).length > 0;
  await eventually(async () => expect([await hasBegun("call"), await hasBegun("dump")]).toEqual([true, true]));
  await sleep(2000);
  const namesOf = (matches) => Object.keys(reads).filter((name) => matches(reads[name].outcome));
  expect(namesOf((outcome) => `${outcome}`.includes(secret))).toEqual([]);
  expect(otherWrite.outcome).toBe("waiting");
  if (fate === "waits") expect(write.outcome).toBe("waiting");

  await cluster.resume();
  await Promise.all(Object.values(reads).map(({ done }) => done));
  expect(namesOf((outcome) => typeof outcome !== "string" || outcome.startsWith("OZONE_"))).toEqual([]);
  expect(await otherWrite.done).toBeUndefined();
  if (fate === "waits") expect(await write.done).toBeUndefined();
  const values = [await reader.box.get(), await other.box.get(), await coldForReader.get()];
  expect(values).toEqual([secret, secret, secret.repeat(2000)]);
});

test("those who cannot write wait for the standby, too, before they show an unconfirmed commit", async () => {
  const { cluster, url, servers } = await serversOnCluster(1);
  await servers[0].box.put("new");
  const readers = Object.values(await readersOf(url));
  await cluster.pause();
  await leaveUnconfirmed(url);
  const reads = readers.flatMap((reader) => [
    watch(outputOf("dump", reader)),
    watch(outputOf("call", reader, "box", "get", "--classes", CLASSES)),
  ]);
  await sessions(cluster.primary, WAITING, reads.length);
  expect(reads.map(({ outcome }) => outcome)).toEqual(reads.map(() => "waiting"));
  await cluster.resume();
  for (const { done } of reads) expect(await done).toContain("new");
});
