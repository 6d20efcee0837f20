import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { SQLITE_FILE, SQLITE_PRAGMAS } from "./peers.js";

export function openSqlite(folder: string, schema: string): Sqlite.Database {
  const db = new Sqlite(join(folder, SQLITE_FILE));
  for (const pragma of SQLITE_PRAGMAS) db.pragma(pragma);
  return db.exec(schema);
}

/** The calls of one turn of the event loop share a commit. Each is a savepoint, so it can fail alone. */
export function inGroups<Args extends unknown[]>(
  db: Sqlite.Database,
  transaction: (...args: Args) => void,
): (...args: Args) => Promise<unknown> {
  let commit: Promise<unknown> | undefined;
  return (...args) => {
    if (commit === undefined) {
      db.exec("BEGIN");
      commit = setImmediate().then(() => {
        commit = undefined;
        db.exec("COMMIT");
      });
    }
    transaction(...args);
    return commit;
  };
}
