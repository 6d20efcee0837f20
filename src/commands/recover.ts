import { recover } from "../admin/recover.js";
import { salvage } from "../admin/salvage/index.js";
import { directoryOf } from "../cli/location.js";
import { printJson } from "../cli/print.js";
import { withProgress } from "../cli/progress.js";
import { classFinder } from "../cli/recover/classes.js";
import { formatRecovery } from "../cli/recover/format.js";
import { formatSalvage } from "../cli/recover/salvage-format.js";
import { allVisible, visible } from "../text/visible.js";

interface Options {
  dryRun?: boolean;
  salvage?: boolean;
  json?: boolean;
  classes?: string;
}

export async function run(dir: string, options: Options): Promise<number> {
  const directory = directoryOf(
    dir,
    "Stop the server, and give its directory.",
    "PostgreSQL recovers by itself, and pg_amcheck checks it. To check the objects, make a copy with `ozone backup`, and run `ozone recover --dry-run` on that.",
  );
  const { dryRun } = options;
  // Loading classes would send it to stderr.
  const { log } = console;
  const report = await withProgress((onProgress) =>
    options.salvage
      ? salvage(directory, { dryRun, onProgress, findClasses: classFinder(options) })
      : recover(directory, { dryRun, onProgress }),
  );
  if (options.json) printJson(report);
  else log("salvage" in report ? formatSalvage(report) : formatRecovery(allVisible(report), visible(dir)));
  return ["clean", "repaired", "salvaged"].includes(report.status) ? 0 : 1;
}
