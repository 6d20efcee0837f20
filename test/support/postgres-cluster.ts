/** A primary with a streaming standby, for the tests and the benchmark. */
import { once } from "node:events";
import { chownSync, copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { freePort, installPostgres, NOBODY, postgresOn, withClient } from "./postgres-server.js";

/** By way of the root, so that it is also found from the benchmark's bundle. */
const CABLE = new URL("../../test/support/cable-thread.js", import.meta.url);
const CATCH_UP_TRIES = 2000;

/** A port that leads to another. It can be told a new `port`, and that what comes back `isHeld`, or has a `delay`. */
export async function startCable(plan) {
  const thread = new Worker(CABLE, { execArgv: [], workerData: plan });
  const [port] = await once(thread, "message");
  function tell(change) {
    thread.postMessage(change);
    return once(thread, "message");
  }
  return { port, tell, cut: () => thread.terminate() };
}

function own(path) {
  if (NOBODY.uid !== undefined) chownSync(path, NOBODY.uid, NOBODY.gid);
}

/** Of the write-ahead log it takes only the history of timelines. The rest is streamed. */
function copyRunning(from, to) {
  mkdirSync(to, { mode: 0o700 });
  own(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (/^postmaster\.|^[\dA-F]{24}/.test(entry.name)) continue;
    try {
      if (entry.isDirectory()) copyRunning(source, target);
      else copyFileSync(source, target);
      own(target);
    } catch (error) {
      if (error.code !== "ENOENT") throw error;
    }
  }
}

/** These binaries have no pg_basebackup. */
function backUp(primary, data) {
  return withClient(primary.url, async (client) => {
    await client.query("SELECT pg_backup_start('standby', true)");
    copyRunning(primary.data, data);
    const [{ labelfile }] = (await client.query("SELECT labelfile FROM pg_backup_stop(false)")).rows;
    for (const [name, text] of Object.entries({ backup_label: labelfile, "standby.signal": "" })) {
      writeFileSync(join(data, name), text);
      own(join(data, name));
    }
  });
}

/** The two servers keep their ports, and change roles in a failover. `delay` is in milliseconds, on the way to the standby. */
export async function startCluster({ isSynchronous = false, delay = 0, settings = {} } = {}) {
  const installed = installPostgres("--wal-segsize=1");
  const shared = {
    synchronous_standby_names: isSynchronous ? "*" : "",
    wal_keep_size: "1GB",
    wal_retrieve_retry_interval: "100ms",
    // So that a killed server leaves nothing outside its folder.
    dynamic_shared_memory_type: "mmap",
    ...settings,
  };
  const cluster = {
    primary: postgresOn(installed, await freePort(), shared),
    standby: undefined,
    /** The standby hears nothing more, but stays connected. */
    pause: () => cable.tell({ isHeld: true }),
    resume: () => cable.tell({ isHeld: false }),

    async catchUp() {
      const [{ lsn }] = await cluster.primary.query("SELECT pg_current_wal_flush_lsn() AS lsn");
      const state = isSynchronous ? "sync" : "async";
      const text = `SELECT FROM pg_stat_replication WHERE state = 'streaming' AND sync_state = '${state}' AND flush_lsn >= '${lsn}'`;
      for (let tries = 0; (await cluster.primary.query(text)).length === 0; await sleep(25)) {
        if (++tries > CATCH_UP_TRIES) throw new Error("The standby did not catch up.");
      }
    },

    /** What was on its way to the standby is lost. */
    async killPrimary() {
      await cluster.primary.kill();
      await cable.cut();
    },

    async promote() {
      // A standby refuses `serializable`, which may be its default.
      await cluster.standby.query("SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SELECT pg_promote()");
      [cluster.primary, cluster.standby] = [cluster.standby, cluster.primary];
    },

    /** In the place of the old primary, if there is one. */
    async buildStandby() {
      const data = cluster.standby?.data ?? join(installed.folder, "second");
      rmSync(data, { recursive: true, force: true });
      await backUp(cluster.primary, data);
      cable = await startCable({ port: cluster.primary.port, delay });
      const primary_conninfo = `host=127.0.0.1 port=${cable.port} user=ozone`;
      const port = cluster.standby?.port ?? (await freePort());
      cluster.standby = postgresOn({ ...installed, data }, port, { ...shared, primary_conninfo });
      await cluster.standby.start();
      await cluster.catchUp();
    },

    /** It names the standby first. */
    bothHosts: () => `postgres://ozone@127.0.0.1:${cluster.standby.port},127.0.0.1:${cluster.primary.port}/postgres`,

    async remove() {
      await Promise.all([cluster.primary.crash(), cluster.standby?.crash(), cable?.cut()]);
      rmSync(installed.folder, { recursive: true, force: true });
    },
  };
  let cable: Awaited<ReturnType<typeof startCable>> | undefined;
  try {
    await cluster.primary.start();
    await cluster.buildStandby();
    return cluster;
  } catch (error) {
    await cluster.remove();
    throw error;
  }
}
