import { OzoneError } from "../../../errors.js";
import type { Snapshot, Store } from "../store.js";
import type { PostgresAddress } from "./address.js";
import { BlockingLinks } from "./blocking-links.js";
import { Link } from "./link.js";
import { PostgresStore } from "./postgres-store.js";
import { makePublishable, openSchema } from "./schema.js";
import { PostgresSnapshot } from "./snapshot.js";

export interface PostgresOptions {
  /** `false` refuses a schema that holds no database. */
  readonly create?: boolean | undefined;
  /** For how many milliseconds a call waits for a lost connection to come back. */
  readonly reconnectTimeout?: number | undefined;
}

const DEFAULT_RECONNECT_TIMEOUT_MS = 5000;

export async function openPostgresStore(address: PostgresAddress, options: PostgresOptions = {}): Promise<Store> {
  return startStore(address, await idOf(address, options.create === false ? "write" : "create"), options);
}

/** For a database whose tables are there. */
export async function startStore(address: PostgresAddress, id: string, options: PostgresOptions = {}): Promise<Store> {
  const link: Link = new Link(address, {
    async greet(client) {
      const [row] = (await client.query(`SELECT id, next_id FROM ${address.statements.schema}.ozone`)).rows;
      if (row?.id !== id)
        throw new OzoneError("OZONE_IO", `${address.label} now holds another database. Open it again.`);
      if (Number(row.next_id) >= store.idLimit) return;
      // Reads can go on if this is refused.
      await client.query(address.statements.raiseIdLimit(store.idLimit)).catch(() => undefined);
    },
  });
  const patience = options.reconnectTimeout ?? DEFAULT_RECONNECT_TIMEOUT_MS;
  const store: PostgresStore = new PostgresStore(id, link, await BlockingLinks.start(address), patience);
  try {
    await store.start();
    return store;
  } catch (error) {
    await store.close();
    throw error;
  }
}

/** The latest commit, for a reader. It changes nothing, and no engine waits for it. */
export async function openPostgresSnapshot(address: PostgresAddress): Promise<Snapshot> {
  await idOf(address, "read");
  const links = await BlockingLinks.start(address);
  try {
    return new PostgresSnapshot(links, () => links.close());
  } catch (error) {
    links.close();
    throw error;
  }
}

async function idOf(address: PostgresAddress, purpose: "read" | "write" | "create"): Promise<string> {
  const link = new Link(address, { checksPooler: true });
  try {
    const id = await openSchema(link, purpose === "create");
    if (purpose !== "read") await makePublishable(link);
    return id;
  } finally {
    await link.close();
  }
}
