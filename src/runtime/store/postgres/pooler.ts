import type { Client } from "pg";
import { OzoneError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";
import { READ_COMMITTED } from "./session.js";

const ROUNDS = 6;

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

/**
 * A pooler that shares sessions hands out the one that was freed last, or the one that was freed first. So each
 * connection asks after the other, and after itself. Neither holds a session meanwhile, which could empty the pool.
 */
async function keepApart(first: Client, firstBackend: number, second: Client): Promise<boolean> {
  const secondBackend = await backendOf(second);
  if (secondBackend === firstBackend) return false;
  for (let round = 0; round < ROUNDS; round++) {
    for (const client of [first, first, second, second]) {
      if ((await backendOf(client)) !== (client === first ? firstBackend : secondBackend)) return false;
    }
  }
  return true;
}

async function backendOf(client: Client): Promise<number> {
  const results = await client.query(`${READ_COMMITTED}; SELECT pg_backend_pid() AS pid`);
  return [results].flat().at(-1)?.rows[0].pid;
}
