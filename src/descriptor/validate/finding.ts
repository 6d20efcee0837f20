import type { Position } from "../../text/position.js";

/** Which kind of check failed. These names are stable. */
export type Rule =
  "unreadable" | "encoding" | "syntax" | "entity" | "root" | "dtd" | "lock-level" | "name" | "version" | "schema";

/** One thing that is wrong in a document. */
export interface Problem extends Position {
  readonly rule: Rule;
  readonly message: string;
}

export interface Place extends Position {
  readonly file: string;
  /** The git ref that has the file, if it is not the one on disk that is meant. */
  readonly ref?: string;
}

/** Gravest first. All but `invalid` come from comparing two versions. */
export const FINDING_KINDS = ["invalid", "breaks-data", "breaks-clients", "warning", "safe"] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export interface Finding extends Place {
  readonly kind: FindingKind;
  readonly rule: string;
  /** The cause and, unless the change is safe, the fix. */
  readonly message: string;
  /** Of a break, what `--accept` takes. */
  readonly id?: string;
  readonly accepted?: boolean;
}

export interface ValidationReport {
  /** Every descriptor that was checked. */
  readonly files: readonly string[];
  /** The folder or git ref that they were compared with, if they were. */
  readonly against?: string;
  /** By kind, then by file, then by position. */
  readonly findings: readonly Finding[];
  /** What was given to `--accept`, and names no break. */
  readonly unmatched?: readonly string[];
}

export function isFailure({ kind, accepted }: Finding): boolean {
  return !accepted && kind !== "warning" && kind !== "safe";
}

export function byPosition(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}

export function placeOf({ ref, file, line, column }: Place): string {
  return `${ref === undefined ? "" : `${ref}:`}${file}:${line}:${column}`;
}
