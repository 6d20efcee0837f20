import { isAbsolute, relative } from "node:path";
import type { ChalkInstance } from "chalk";
import type { ts } from "ts-morph";
import { UserError } from "../errors.js";
import { visible } from "../text/visible.js";

/** Codes are stable: add new ones, and never renumber. docs/opp.md lists them all. */
export const CODES = {
  missingPath: "OPP001",
  noClasses: "OPP002",
  notInstalled: "OPP003",
  badConfig: "OPP004",
  syntax: "OPP005",
  foreignFile: "OPP006",
  notExported: "OPP101",
  duplicateName: "OPP102",
  unsupportedClass: "OPP103",
  valueLoadsDatabase: "OPP104",
  errorLosesClass: "OPP105",
  badCodec: "OPP106",
  asyncMethod: "OPP201",
  generatorMethod: "OPP202",
  hashMember: "OPP203",
  reservedName: "OPP204",
  badAnnotation: "OPP205",
  decorator: "OPP206",
  undeclaredField: "OPP207",
  lostTransient: "OPP208",
  unstorable: "OPP301",
  unsendable: "OPP302",
  unresolvedType: "OPP303",
} as const;

export type Problem = keyof typeof CODES;

const WARNINGS: readonly Problem[] = ["errorLosesClass", "lostTransient", "unresolvedType"];

export interface Location {
  readonly file: string;
  /** Lines and columns count from 1. */
  readonly line: number;
  readonly column: number;
  readonly length: number;
  readonly lineText: string;
}

export interface Diagnostic {
  readonly code: (typeof CODES)[Problem];
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly fix: string;
  readonly location: Location | undefined;
}

/** Everything that was wrong in one run. Nothing was written. */
export class GenerationError extends UserError {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(
      diagnostics
        .map((diagnostic) => formatDiagnostic(diagnostic))
        .join("\n\n")
        .split("\n"),
    );
  }
}

export class Diagnostics {
  private readonly found = new Map<string, Diagnostic>();
  private readonly unparsed = new Set<string | undefined>();

  report(problem: Problem, at: ts.Node | Location | undefined, message: string, fix: string): void {
    const location = at && "kind" in at ? locate(at.getSourceFile(), at.getStart(), at.getWidth()) : at;
    const severity = WARNINGS.includes(problem) ? "warning" : "error";
    // A type that is unknown because its text is broken is not worth a second message.
    if (severity === "warning" && this.unparsed.has(location?.file)) return;
    if (problem === "syntax") this.unparsed.add(location?.file);
    const key = `${location?.file}:${location?.line}:${location?.column}:${message}`;
    this.found.set(key, { code: CODES[problem], severity, message, fix, location });
  }

  hasErrorIn(node: ts.Node): boolean {
    return this.within(node).some(([, { severity }]) => severity === "error");
  }

  /** Takes back what was said of a declaration that turns out not to matter. */
  withdraw(node: ts.Node): void {
    for (const [key] of this.within(node)) this.found.delete(key);
  }

  private within(node: ts.Node): [string, Diagnostic][] {
    const file = node.getSourceFile();
    return [...this.found].filter(([, { code, location }]) => {
      if (location?.file !== file.fileName || code === CODES.syntax) return false;
      const position = file.getPositionOfLineAndCharacter(location.line - 1, location.column - 1);
      return position >= node.getStart() && position < node.end;
    });
  }

  inSourceOrder(): Diagnostic[] {
    return [...this.found.values()].sort(({ location: a }, { location: b }) => {
      if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
      return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
    });
  }

  throwIfFailed(): void {
    const all = this.inSourceOrder();
    if (all.some((diagnostic) => diagnostic.severity === "error")) throw new GenerationError(all);
  }
}

export function locate(file: ts.SourceFile, start: number, length: number): Location {
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  const lineText = file.text.slice(start - character, file.getLineStarts()[line + 1]).trimEnd();
  return { file: file.fileName, line: line + 1, column: character + 1, length, lineText };
}

/** A path as the user would type it, for printing. */
export function displayPath(path: string): string {
  const below = relative(process.cwd(), path);
  return visible(below.startsWith("..") || isAbsolute(below) ? path : below || ".");
}

export function formatDiagnostic(diagnostic: Diagnostic, color?: ChalkInstance): string {
  const { code, severity, message, fix, location } = diagnostic;
  const alert = (text: string): string => color?.[severity === "error" ? "red" : "yellow"].bold(text) ?? text;
  const headline = `${alert(`${severity} ${code}:`)} ${visible(message)}`;
  const advice = `  ${color?.cyan("fix:") ?? "fix:"} ${visible(fix)}`;
  if (!location) return `${headline}\n${advice}`;
  const { file, line, column, length } = location;
  const lineText = visible(location.lineText, "\t");
  const indent = visible(location.lineText.slice(0, column - 1), "\t").replace(/[^\t]/g, " ");
  const underline = "^".repeat(Math.max(1, Math.min(length, lineText.length - indent.length)));
  return [
    `${displayPath(file)}:${line}:${column}: ${headline}`,
    `  ${line} | ${lineText}`,
    `  ${" ".repeat(String(line).length)} | ${indent}${alert(underline)}`,
    advice,
  ].join("\n");
}
