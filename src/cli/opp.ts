/** One run of `opp`, and what it prints. */

import { join } from "node:path";
import { messageOf, UsageError } from "../errors.js";
import { type Diagnostic, displayPath, formatDiagnostic, GenerationError } from "../opp/diagnostics.js";
import { type GenerateOptions, type GenerateResult, generate, type Inputs } from "../opp/index.js";
import { KEPT_DAYS } from "../runtime/catalog/index.js";
import { stderrColor, stdoutColor } from "./colors.js";
import { reportFailure } from "./report.js";

/** Gives the exit status. */
export function runOnce(options: GenerateOptions, inputs?: Inputs): number {
  try {
    const result = generate(options, inputs);
    printDiagnostics(result.warnings);
    for (const field of result.lostFields) printLost(field);
    if (result.dropsStrict) {
      const message =
        "The earlier files were generated with --strict, and this run lacks it. Add it to keep its checks.";
      console.error(`${stderrColor.yellow.bold("warning:")} ${message}`);
    }
    const isStale = options.check && result.changed.length + result.removed.length > 0;
    return isStale ? printStale(result) : printSummary(result);
  } catch (error) {
    if (!(error instanceof GenerationError)) return reportFailure(error);
    printDiagnostics(error.diagnostics);
    const count = error.diagnostics.filter((diagnostic) => diagnostic.severity === "error").length;
    console.error(`Found ${count} ${count === 1 ? "error" : "errors"}. Nothing was written.`);
    return 1;
  }
}

export function parsePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern);
  } catch (error) {
    throw new UsageError(`${messageOf(error)}. Give -p a regular expression, as in: -p "^(set|add)"`);
  }
}

function printDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) console.error(`${formatDiagnostic(diagnostic, stderrColor)}\n`);
}

function printLost(field: string): void {
  console.error(
    `${stderrColor.yellow.bold("note:")} ${field} is no longer stored. A database that is opened without it keeps its values ` +
      `for ${KEPT_DAYS} days. To get them back, restore the field and run: ozone migrate <db> --revive ${field}`,
  );
}

function printStale({ out, changed, removed }: GenerateResult): number {
  for (const name of changed) console.error(`${displayPath(join(out, name))} is missing or out of date`);
  for (const name of removed) console.error(`${displayPath(join(out, name))} describes a class that is gone`);
  console.error(`${stderrColor.red.bold("error:")} The generated files are stale. Run opp again without --check.`);
  return 1;
}

function printSummary({ out, classes, changed, removed }: GenerateResult): number {
  const counted = `${classes.length} database ${classes.length === 1 ? "class" : "classes"}`;
  const folder = stdoutColor.bold(displayPath(out));
  const isUnchanged = changed.length + removed.length === 0;
  console.log(isUnchanged ? `${folder} is up to date (${counted}).` : `Generated ${counted} in ${folder}.`);
  return 0;
}
