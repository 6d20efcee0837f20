import { expect, onTestFinished, vi } from "vitest";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { serve } from "../../e2e/processes.js";
import { compiledClasses } from "../../support/compiled-classes.js";
import { open } from "../../support/databases.js";
import { startCable, startCluster } from "../../support/postgres-cluster.js";

export const CLASSES = compiledClasses("runtime");
/** Long enough for any promotion. */
export const PATIENT = { reconnectTimeout: 60_000 };

export function eventually(check) {
  return vi.waitFor(check, { timeout: 40_000, interval: 100 });
}

export async function ownCluster(options) {
  const cluster = await startCluster(options);
  onTestFinished(cluster.remove);
  return cluster;
}

/** One address for whichever server it is told to lead to, as a hosted service has. */
export async function movingAddress({ port }) {
  const cable = await startCable({ port });
  onTestFinished(cable.cut);
  return { url: `postgres://ozone@127.0.0.1:${cable.port}/postgres`, moveTo: ({ port }) => cable.tell({ port }) };
}

/** A server in a process of its own, with a client and the root "box". */
export async function servedBox(url) {
  const server = await serve(url, CLASSES);
  const db = await open(server.url);
  return { ...server, db, box: await db.root("box", BoxProxy, "old") };
}

/** Waits until so many of a server's sessions match. */
export function sessions(postgres, condition, count = 1) {
  return eventually(async () => {
    const found = await postgres.query(`SELECT FROM pg_stat_activity WHERE ${condition}`);
    expect(found.length, condition).toBeGreaterThanOrEqual(count);
  });
}

/** Shows what has become of a call so far: its `outcome` is its value, its error's code, or "waiting". */
export function watch(call) {
  const watched = { outcome: "waiting" };
  const done = Promise.resolve(call)
    .catch((error) => error.code ?? error)
    .then((outcome) => Object.assign(watched, { outcome }).outcome);
  return Object.assign(watched, { done });
}
