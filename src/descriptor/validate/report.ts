/** A report as text, as JSON, or as annotations for GitHub Actions. */

import { relative, sep } from "node:path";
import type { ChalkInstance } from "chalk";
import { allVisible, visible } from "../../text/visible.js";
import { type Finding, type FindingKind, isFailure, placeOf, type ValidationReport } from "./finding.js";

export type ReportFormat = "text" | "json" | "github";

const LABELS: Readonly<Record<FindingKind, string>> = {
  invalid: "error",
  "breaks-data": "breaks stored data",
  "breaks-clients": "breaks clients",
  warning: "warning",
  safe: "safe",
};

export function formatReport(report: ValidationReport, format: ReportFormat, color: ChalkInstance): string {
  const { findings } = report;
  const ok = !findings.some(isFailure);
  if (format === "json") return JSON.stringify({ ok, ...report }, undefined, 2);
  const summary = visible(summaryOf(report));
  if (format === "github") return [...findings.map(annotation), summary].join("\n");
  return [...allVisible(findings).map((finding) => textLine(finding, color)), ok ? color.green(summary) : summary].join(
    "\n",
  );
}

function textLine(finding: Finding, color: ChalkInstance): string {
  const { kind, message, rule } = finding;
  const paint = isFailure(finding) ? color.red : kind === "warning" ? color.yellow : color.green;
  return `${color.bold(placeOf(finding))}: ${paint(`${LABELS[kind]}:`)} ${message} ${color.dim(`[${rule}]`)}`;
}

/** A workflow command is one line, and in its properties `:` and `,` are delimiters. */
function annotation(finding: Finding): string {
  const { kind, rule, line, column, message } = finding;
  const level = isFailure(finding) ? "error" : kind === "warning" ? "warning" : "notice";
  // GitHub takes paths from the top of the checkout, whichever folder the step runs in.
  const file = relative(process.env.GITHUB_WORKSPACE || ".", finding.file).replaceAll(sep, "/");
  const properties = Object.entries({ file, line, col: column, title: `${LABELS[kind]} [${rule}]` }).map(
    ([name, value]) => `${name}=${visible(String(value)).replace(/[%:,]/g, encodeURIComponent)}`,
  );
  // GitHub would print an encoded line break as a real one.
  return `::${level} ${properties.join(",")}::${visible(message).replaceAll("%", "%25")}`;
}

function summaryOf({ files, findings, against }: ValidationReport): string {
  const descriptors = counted(files.length, "descriptor");
  const valid = `${descriptors} ${files.length === 1 ? "is" : "are"} valid.`;
  if (against === undefined) {
    const invalid = new Set(findings.map((finding) => finding.file)).size;
    return invalid === 0 ? valid : `${counted(findings.length, "error")} in ${invalid} of ${descriptors}.`;
  }
  const wordings: [FindingKind, one: string, many: string][] = [
    ["breaks-data", "change breaks stored data", "changes break stored data"],
    ["breaks-clients", "change breaks clients", "changes break clients"],
    ["warning", "warning", "warnings"],
    ["safe", "change is safe", "changes are safe"],
  ];
  const counts = wordings.flatMap(([kind, one, many]) => {
    const count = findings.filter((finding) => finding.kind === kind).length;
    return count === 0 ? [] : counted(count, one, many);
  });
  return `${valid} Against ${against}: ${counts.join(", ") || "no change to stored data or clients"}.`;
}

function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
