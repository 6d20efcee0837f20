import { restoreDirectory, restorePostgres } from "../admin/restore.js";
import { withInput } from "../cli/input.js";
import { directoryOf, locationOf } from "../cli/location.js";
import { say } from "../cli/print.js";
import { withProgress } from "../cli/progress.js";
import { counted } from "../text/numbers.js";

export async function run(file: string, db: string): Promise<number> {
  const location = locationOf(db);
  const advice = "Restore into a new directory or a PostgreSQL URL, and then serve that.";
  const place = location.kind === "postgres" ? location.address.label : directoryOf(db, advice);
  const { objects, names } = await withInput(file, (dump) =>
    withProgress((onProgress) =>
      location.kind === "postgres"
        ? restorePostgres(dump, location.address, onProgress)
        : restoreDirectory(dump, place, { onProgress }),
    ),
  );
  say(`Restored ${counted(objects, "object")} and ${counted(names, "name")} into ${place}.`);
  return 0;
}
