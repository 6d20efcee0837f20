import { stdoutColor } from "../cli/colors.js";
import { printData } from "../cli/print.js";
import { formatReport, isFailure, type ReportFormat, validateDescriptors } from "../descriptor/validate/index.js";

interface Options {
  readonly dtd?: string;
  readonly against?: string;
  readonly format?: ReportFormat;
}

export async function run(paths: string[], { dtd, against, format = "text" }: Options): Promise<number> {
  const report =
    against === undefined
      ? validateDescriptors(paths, { dtd })
      : (await import("../compare/index.js")).validateAgainst(paths, against, { dtd });
  const text = formatReport(report, format, stdoutColor);
  if (format === "json") printData(text);
  else console.log(text);
  return report.findings.some(isFailure) ? 1 : 0;
}
