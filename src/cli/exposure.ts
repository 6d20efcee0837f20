import { type Place, snapshotAt } from "../admin/index.js";
import { hasCode, UserError } from "../errors.js";
import { readAccounts } from "../runtime/catalog/index.js";
import { isLoopback, type Log } from "../runtime/server/index.js";

/** The address to listen on. Beyond loopback, the database must have users, and should have TLS. */
export async function checkedHost(given: string, place: Place | undefined, hasTls: boolean, log: Log): Promise<string> {
  const host = given.toLowerCase() === "localhost" ? "127.0.0.1" : given.replace(/^\[(.*)\]$/, "$1");
  if (isLoopback(host)) return host;
  if (place === undefined || !(await hasUsers(place))) {
    const db = place?.kind === "postgres" ? "<url>" : (place?.directory ?? "./db");
    throw new UserError(
      `The host ${given} is not a loopback address, and the database has no users, so anybody who could reach it could ` +
        `change it. Add one first: ozone user add ${db} <name> --role admin`,
    );
  }
  if (!hasTls)
    log(
      "warning",
      "no-tls",
      `Listening on ${host} without TLS: data can be read and changed on its way. Give --tls-cert and --tls-key.`,
    );
  return host;
}

async function hasUsers(place: Place): Promise<boolean> {
  try {
    const snapshot = await snapshotAt(place);
    try {
      return readAccounts(snapshot).size > 0;
    } finally {
      snapshot.release();
    }
  } catch (error) {
    if (hasCode(error, "OZONE_NOT_FOUND")) return false;
    throw error;
  }
}
