import { stdoutColor } from "../cli/colors.js";
import { printData } from "../cli/print.js";
import { formatReport, isFailure, type ReportFormat, validateDescriptors } from "../descriptor/validate/index.js";
import { UsageError } from "../errors.js";

interface Options {
  readonly dtd?: string;
  readonly against?: string;
  readonly accept?: readonly string[];
  readonly format?: ReportFormat;
}

export async function run(paths: string[], { dtd, against, accept = [], format = "text" }: Options): Promise<number> {
  if (against === undefined && accept.length > 0)
    throw new UsageError("--accept needs --against, which finds the breaks.");
  const report =
    against === undefined
      ? validateDescriptors(paths, { dtd })
      : (await import("../compare/index.js")).validateAgainst(paths, against, { dtd, accept });
  const text = formatReport(report, format, stdoutColor);
  if (format === "json") printData(text);
  else console.log(text);
  return report.findings.some(isFailure) ? 1 : 0;
}
