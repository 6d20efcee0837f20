import type { Status } from "../admin/status.js";
import { grouped } from "../text/numbers.js";
import { stdoutColor } from "./colors.js";

export function formatStatus({ version, problems, ...figures }: Status): string {
  return [
    `${problems.length === 0 ? stdoutColor.green("healthy") : stdoutColor.red("unhealthy")}: Ozone ${version}`,
    ...problems,
    ...Object.entries(figures).map(
      ([key, value]) => `  ${key.replace(/[A-Z]/g, " $&").toLowerCase().padEnd(19)}${grouped(value)}`,
    ),
  ].join("\n");
}
