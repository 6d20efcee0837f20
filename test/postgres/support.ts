import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { onTestFinished } from "vitest";
import { openPostgresStore, postgresAddress } from "../../src/runtime/store/index.js";
import { openOn } from "../support/databases.js";
import { sql } from "../support/postgres.js";

/** Opens them all at once. Each handle has its `engine`. */
export function enginesOn(url, count, options = {}) {
  const one = async () => openOn(await openPostgresStore(postgresAddress(url), options), options);
  return Promise.all(Array.from({ length: count }, one));
}

/**
 * Stands between an engine and PostgreSQL. It can be told that it `loses` the next "commit" or its "answer", that it
 * `panics` as it does, that it `staysDown` after that,
 * whether it `isDown`, and that it now `delivers` the commit that it lost.
 */
export async function startRelay(url) {
  const { port } = new URL(url);
  const thread = new Worker(new URL("relay-thread.js", import.meta.url), { execArgv: [], workerData: Number(port) });
  onTestFinished(() => thread.terminate());
  const [ownPort] = await once(thread, "message");
  async function tell(change) {
    thread.postMessage(change);
    return (await once(thread, "message"))[0];
  }
  return { url: url.replace(`:${port}/`, `:${ownPort}/`), tell };
}

/** Makes the latest commit look as if its engine had died between letting go of the turn and confirming it. */
export function leaveUnconfirmed(url) {
  const text = `SET synchronous_commit = local;
    UPDATE log SET ids = -7::bigint || ids WHERE sequence = (SELECT max(sequence) FROM log)`;
  return sql(url, text);
}

/** URLs for the same database that cannot write to it. */
export async function readersOf(url) {
  const schema = url.split("?schema=")[1];
  await sql(
    url,
    `CREATE ROLE ${schema} LOGIN; GRANT USAGE ON SCHEMA ${schema} TO ${schema};
    GRANT SELECT ON ALL TABLES IN SCHEMA ${schema} TO ${schema}`,
  );
  return {
    "a user who may only select": url.replace("//ozone", `//${schema}`),
    "a read-only session": `${url}&options=-c%20default_transaction_read_only%3Don`,
  };
}
