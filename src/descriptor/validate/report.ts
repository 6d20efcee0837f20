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
  const { findings, unmatched = [] } = report;
  const ok = !findings.some(isFailure);
  if (format === "json") return JSON.stringify({ ok, ...report }, undefined, 2);
  const summary = visible(summaryOf(report));
  const unused = unmatched.map((id) => visible(`${acceptFlag(id)} matches no break. Correct it, or take it out.`));
  if (format === "github") {
    const warnings = unused.map((text) => `::warning title=unused acceptance::${text.replaceAll("%", "%25")}`);
    return [...findings.map(annotation), ...warnings, summary].join("\n");
  }
  return [
    ...allVisible(findings).map((finding) => textLine(finding, color)),
    ...unused.map((text) => `${color.yellow("warning:")} ${text}`),
    ok ? color.green(summary) : summary,
  ].join("\n");
}

function labelOf({ kind, accepted }: Finding): string {
  return accepted ? `${LABELS[kind]} (accepted)` : LABELS[kind];
}

function messageOf({ message, id, accepted }: Finding): string {
  return id === undefined || accepted ? message : `${message} If it is meant, pass ${acceptFlag(id)}`;
}

/** As a shell takes it. */
function acceptFlag(id: string): string {
  return `--accept ${/^[\p{L}\p{N}_.:-]+$/u.test(id) ? id : `'${id.replaceAll("'", "'\\''")}'`}`;
}

function textLine(finding: Finding, color: ChalkInstance): string {
  const { kind, rule } = finding;
  const paint = isFailure(finding) ? color.red : kind === "safe" ? color.green : color.yellow;
  return `${color.bold(placeOf(finding))}: ${paint(`${labelOf(finding)}:`)} ${messageOf(finding)} ${color.dim(`[${rule}]`)}`;
}

/** A workflow command is one line, and in its properties `:` and `,` are delimiters. */
function annotation(finding: Finding): string {
  const { kind, rule, line, column } = finding;
  const level = isFailure(finding) ? "error" : kind === "safe" ? "notice" : "warning";
  // GitHub takes paths from the top of the checkout, whichever folder the step runs in.
  const file = relative(process.env.GITHUB_WORKSPACE || ".", finding.file).replaceAll(sep, "/");
  const properties = Object.entries({ file, line, col: column, title: `${labelOf(finding)} [${rule}]` }).map(
    ([name, value]) => `${name}=${visible(String(value)).replace(/[%:,]/g, encodeURIComponent)}`,
  );
  // GitHub would print an encoded line break as a real one.
  return `::${level} ${properties.join(",")}::${visible(messageOf(finding)).replaceAll("%", "%25")}`;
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
    const found = findings.filter((finding) => finding.kind === kind);
    const accepted = found.filter((finding) => finding.accepted).length;
    return found.length === 0 ? [] : counted(found.length, one, many) + (accepted > 0 ? ` (${accepted} accepted)` : "");
  });
  return `${valid} Against ${against}: ${counts.join(", ") || "no change to stored data or clients"}.`;
}

function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
