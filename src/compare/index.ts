/** `ozone validate --against`: what the changes since an earlier version do to stored data and to clients. */
import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import {
  byPosition,
  FINDING_KINDS,
  type Finding,
  type ValidationReport,
  validateDescriptors,
} from "../descriptor/validate/index.js";
import { readBaseline, readFromDisk } from "./baseline/index.js";
import { clientChanges } from "./clients.js";
import { type DescriptorFile, Release } from "./release.js";
import { storedDataChanges } from "./stored-data.js";
import { Succession } from "./succession.js";
import { sentValueChanges } from "./values.js";

/** Validates descriptors and, if they are valid, compares them with those in a folder or at a git ref. */
export function validateAgainst(
  paths: readonly string[],
  against: string,
  options: { dtd?: string; accept?: readonly string[] } = {},
): ValidationReport {
  // Classes depend on each other, and a removed one has no file to name, so a file stands for its folder.
  const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();
  const folders = [...new Set(paths.map((path) => (isFile(path) ? dirname(path) : path)))];
  const report = validateDescriptors(folders, options);
  if (report.findings.length > 0) return report;
  const found = compare(readBaseline(against, folders), readFromDisk(report.files));
  const accepted = new Set(options.accept);
  const findings = found.map((each) =>
    each.id !== undefined && accepted.has(each.id) ? { ...each, accepted: true } : each,
  );
  const unmatched = [...accepted].filter((id) => !found.some((each) => each.id === id));
  return { ...report, against, findings, ...(unmatched.length > 0 && { unmatched }) };
}

export function compare(before: readonly DescriptorFile[], after: readonly DescriptorFile[]): Finding[] {
  const succession = new Succession(new Release(before), new Release(after));
  const all = [...storedDataChanges(succession), ...clientChanges(succession), ...sentValueChanges(succession)];
  // A change to a base class is met again in each subclass.
  const findings = [...new Map(all.map((finding) => [JSON.stringify(finding), finding])).values()];
  const rank = ({ kind }: Finding): number => FINDING_KINDS.indexOf(kind);
  const isOverruled = (safe: Finding): boolean =>
    findings.some((other) => other.kind !== "safe" && ruleAndPlace(other) === ruleAndPlace(safe));
  return findings
    .filter((finding) => finding.kind !== "safe" || !isOverruled(finding))
    .sort((a, b) => rank(a) - rank(b) || (a.file === b.file ? byPosition(a, b) : a.file < b.file ? -1 : 1));
}

function ruleAndPlace({ rule, file, line, column }: Finding): string {
  return [rule, file, line, column].join();
}
