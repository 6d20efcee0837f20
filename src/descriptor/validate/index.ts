/** Validation of descriptors. Importing it starts libxml2, so only commands do. */
import { readFileSync } from "node:fs";
import type { DtdValidator } from "libxml2-wasm";
import { UserError } from "../../errors.js";
import { whyUnreadable } from "../../text/files.js";
import type { ClassDescriptor } from "../descriptor.js";
import { readDescriptor } from "../read.js";
import { checkDocument } from "./document.js";
import { loadDtd } from "./dtd-rules.js";
import { findDescriptors } from "./find.js";
import { type Problem, placeOf, type ValidationReport } from "./finding.js";
import { type Locate, locatorFor } from "./locate.js";

export { descriptorsUnder, findDescriptors, isSearchedDescriptor } from "./find.js";
export {
  byPosition,
  FINDING_KINDS,
  type Finding,
  type FindingKind,
  isFailure,
  type Place,
  type ValidationReport,
} from "./finding.js";
export type { Member } from "./locate.js";
export { formatReport, type ReportFormat } from "./report.js";

/** Checks the descriptors in these files and folders. A `UserError` means that the check itself could not be made. */
export function validateDescriptors(paths: readonly string[], options: { dtd?: string } = {}): ValidationReport {
  return withDtd(options.dtd, (dtd) => {
    const files = findDescriptors(paths);
    return {
      files,
      findings: files.flatMap((file) =>
        checkFile(file, dtd).map((problem) => ({ file, kind: "invalid" as const, ...problem })),
      ),
    };
  });
}

export interface LoadedDescriptor {
  readonly descriptor: ClassDescriptor;
  readonly locate: Locate;
}

/** Validates a descriptor and reads it. If it is invalid, a `UserError` lists the findings, under the name `file`. */
export function loadDescriptor(file: string, bytes: Buffer): LoadedDescriptor {
  const { problems, valid } = withDtd(undefined, (dtd) => checkDocument(bytes, dtd));
  if (valid) return { descriptor: readDescriptor(valid.xml), locate: locatorFor(valid.root) };
  const lines = problems.map((problem) => `${placeOf({ file, ...problem })}: ${problem.message}`);
  throw new UserError([`${file} is not a valid descriptor:`, ...lines]);
}

function checkFile(file: string, dtd: DtdValidator): readonly Problem[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    return [{ line: 1, column: 1, rule: "unreadable", message: `Cannot read the file: ${whyUnreadable(error)}` }];
  }
  return checkDocument(bytes, dtd).problems;
}

function withDtd<T>(file: string | undefined, use: (dtd: DtdValidator) => T): T {
  const dtd = loadDtd(file);
  try {
    return use(dtd);
  } finally {
    dtd.dispose();
  }
}
