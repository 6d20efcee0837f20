import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { OzoneError } from "../../../errors.js";
import { type Scratch, scratchIn } from "../bulk/scratch.js";
import { withFile } from "../cluster/directory.js";
import { NodeDisk } from "../disk/node-disk.js";
import type { Store } from "../store.js";
import type { PostgresAddress } from "./address.js";
import { Link } from "./link.js";
import { startStore } from "./open.js";
import { createTables, inspectSchema, schemaLock, withinSchema } from "./schema.js";
import { DROP_TABLES } from "./tables.js";

/**
 * Makes a database in a schema that is absent or empty, all or nothing. It is built in place, marked so that it does not
 * open. What an unfinished one left does not count as data.
 */
export async function buildPostgresDatabase<Result>(
  address: PostgresAddress,
  fill: (store: Store, scratch: Scratch) => Promise<Result>,
): Promise<Result> {
  const link = new Link(address, { checksPooler: true });
  try {
    const id = await claim(link);
    try {
      const result = await fillStore(await startStore(address, id), fill);
      // If the lock was lost on the way, another restore may have taken the schema over.
      const marked = await link.query({
        text: `UPDATE ${address.statements.schema}.ozone SET ready = true WHERE id = $1 RETURNING id`,
        values: [id],
      });
      if (marked.length === 1) return result;
      throw underWay(address);
    } catch (error) {
      const text = `${withinSchema(address)}; DO $$ BEGIN IF EXISTS (SELECT FROM ozone WHERE id = '${id}' AND NOT ready) THEN ${DROP_TABLES}; END IF; END $$`;
      await link.query({ text }).catch(() => undefined);
      throw error;
    }
  } finally {
    await link.close();
  }
}

/** Locks the schema for as long as the link lasts, and gives the id of the new, unfinished database. */
async function claim(link: Link): Promise<string> {
  const { address } = link;
  const text = `SET idle_session_timeout = 0; SELECT pg_try_advisory_lock(${schemaLock(address.schema)}) AS is_ours`;
  if (!(await link.query({ text }))[0]?.is_ours) throw underWay(address);
  const found = await inspectSchema(link);
  if (found?.isReady) {
    const advice = "Give an empty one with ?schema=, or drop that schema first.";
    throw new OzoneError(
      "OZONE_BAD_ARGUMENT",
      `${address.label} already holds a database, and nothing was changed. ${advice}`,
    );
  }
  if (found) await link.query({ text: `${withinSchema(address)}; ${DROP_TABLES}` });
  return createTables(link, false);
}

async function fillStore<Result>(
  store: Store,
  fill: (store: Store, scratch: Scratch) => Promise<Result>,
): Promise<Result> {
  let folder: string | undefined;
  try {
    folder = await mkdtemp(join(tmpdir(), "ozone-restore-"));
    return await withFile(new NodeDisk().open(join(folder, "scratch"), "replace"), (file) =>
      fill(store, scratchIn(file)),
    );
  } finally {
    await store.close();
    if (folder !== undefined) await rm(folder, { recursive: true, force: true });
  }
}

function underWay({ label }: PostgresAddress): OzoneError {
  return new OzoneError("OZONE_LOCKED", `Another process is making a database in ${label}. Wait for it to end.`);
}
