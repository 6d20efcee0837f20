import { saveBackup } from "../admin/backup.js";
import { runTask } from "../admin/index.js";
import { type ConnectFlags, directoryOf, targetOf } from "../cli/location.js";
import { say } from "../cli/print.js";
import { withProgress } from "../cli/progress.js";
import { counted } from "../text/numbers.js";

export async function run(db: string, dir: string, flags: ConnectFlags): Promise<number> {
  const directory = directoryOf(
    dir,
    "A backup goes into a new directory on this machine.",
    "To copy a database into PostgreSQL, use `ozone dump <db> | ozone restore - <url>`.",
  );
  const task = runTask(targetOf(db, flags), "backup", undefined);
  const { objects } = await withProgress((onProgress) => saveBackup(task, directory, { onProgress }));
  say(`Copied ${counted(objects, "object")} to ${directory}.`);
  return 0;
}
