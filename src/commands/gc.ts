import { runTask } from "../admin/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { say } from "../cli/print.js";
import { resultOf } from "../cli/progress.js";
import { table } from "../cli/table.js";
import { counted } from "../text/numbers.js";

export async function run(
  db: string,
  { dryRun = false, ...flags }: ConnectFlags & { dryRun?: boolean },
): Promise<number> {
  const { classes } = await resultOf(runTask(targetOf(db, flags), "gc", { dryRun }));
  const objects = classes.reduce((sum, each) => sum + each.objects, 0);
  if (objects === 0) console.log("Every object can be reached. Nothing was removed.");
  else {
    console.log(
      table(
        ["class", "objects", "bytes"],
        classes.map((each) => [each.name, each.objects, each.bytes]),
      ),
    );
    console.log();
    say(`${dryRun ? "Would remove" : "Removed"} ${counted(objects, "unreachable object")}.`);
  }
  return 0;
}
