import { stdoutColor } from "../cli/colors.js";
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
  console.log(formatReport(report, format, stdoutColor));
  return report.findings.some(isFailure) ? 1 : 0;
}
