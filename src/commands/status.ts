import { serverStatus } from "../admin/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { printJson } from "../cli/print.js";
import { resultOf } from "../cli/progress.js";
import { formatStatus } from "../cli/status.js";
import { UsageError } from "../errors.js";
import { allVisible } from "../text/visible.js";

export async function run(url: string, flags: ConnectFlags & { json?: boolean }): Promise<number> {
  const target = targetOf(url, flags);
  if (target.kind !== "remote")
    throw new UsageError("Give an Ozone server's URL, as in: ozone status ozonedb:remote://localhost:3333");
  const status = await resultOf(serverStatus(target));
  const healthy = status.problems.length === 0;
  if (flags.json) printJson({ healthy, ...status });
  else console.log(formatStatus(allVisible(status)));
  return healthy ? 0 : 1;
}
