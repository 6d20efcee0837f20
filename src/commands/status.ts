import { serverStatus } from "../admin/index.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { resultOf } from "../cli/progress.js";
import { stdoutColor } from "../cli/report.js";
import { UsageError } from "../errors.js";

export async function run(url: string, flags: ConnectFlags & { json?: boolean }): Promise<number> {
  const target = targetOf(url, flags);
  if (target.kind !== "remote")
    throw new UsageError("Give an Ozone server's URL, as in: ozone status ozonedb:remote://localhost:3333");
  const status = await resultOf(serverStatus(target));
  const { version, problems, ...figures } = status;
  const healthy = problems.length === 0;
  const lines = [
    `${healthy ? stdoutColor.green("healthy") : stdoutColor.red("unhealthy")}: Ozone ${version}`,
    ...problems,
    ...Object.entries(figures).map(
      ([key, value]) => `  ${key.replace(/[A-Z]/g, " $&").toLowerCase().padEnd(19)}${value.toLocaleString("en-US")}`,
    ),
  ];
  console.log(flags.json ? JSON.stringify({ healthy, ...status }, undefined, 2) : lines.join("\n"));
  return healthy ? 0 : 1;
}
