import type { Client } from "pg";
import { OzoneError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";
import { READ_COMMITTED } from "./session.js";

const ROUNDS = 4;

/**
 * The turn, presence and prepared statements belong to a session, so a pooler that shares sessions is refused. This
 * changes nothing in the sessions that it looks at, which may be other programs' too.
 *
 * @param connect Makes another connection to the same place.
 */
export async function requireOwnSession(
  first: Client,
  connect: () => Promise<Client>,
  { label }: PostgresAddress,
): Promise<void> {
  const backend = await backendOf(first);
  // A pooler greets its clients with a process id of its own making.
  if (backend === Reflect.get(first, "processID")) return;
  const second = await connect();
  try {
    if (await keepApart(first, backend, second)) return;
  } finally {
    await second.end().catch(() => undefined);
  }
  throw new OzoneError(
    "OZONE_BAD_ARGUMENT",
    `${label} is a pooler in transaction or statement mode, and Ozone needs sessions of its own. Nothing was changed. ` +
      "Use the URL of a direct connection to PostgreSQL, or a pooler in session mode.",
  );
}

/** While the second holds a session in a transaction, a pooler that shares them must soon give the first another. */
async function keepApart(first: Client, firstBackend: number, second: Client): Promise<boolean> {
  const secondBackend = await backendOf(second);
  for (let round = 0; round < ROUNDS && secondBackend !== firstBackend; round++) {
    const held = await backendOf(second, "BEGIN;").catch((error: { code?: string }) => {
      // A pooler in statement mode takes a transaction for a violation of the protocol.
      if (error.code !== "08P01") throw error;
    });
    if (held === undefined) return false;
    const isSame = held === secondBackend && (await backendOf(first)) === firstBackend;
    await second.query("ROLLBACK");
    if (!isSame) return false;
  }
  return secondBackend !== firstBackend;
}

async function backendOf(client: Client, before = ""): Promise<number> {
  const results = await client.query(`${before} ${READ_COMMITTED}; SELECT pg_backend_pid() AS pid`);
  return [results].flat().at(-1)?.rows[0].pid;
}
