/** Why an operation failed. Codes are stable, and the same for local and remote databases. */
export type OzoneErrorCode =
  | "OZONE_NOT_FOUND"
  | "OZONE_NAME_TAKEN"
  | "OZONE_BAD_ARGUMENT"
  | "OZONE_UNSTORABLE"
  | "OZONE_READ_ONLY"
  | "OZONE_CONFLICT"
  | "OZONE_SCHEMA"
  | "OZONE_LOCKED"
  | "OZONE_CORRUPT"
  | "OZONE_IO"
  | "OZONE_LIMIT"
  | "OZONE_TIMEOUT"
  | "OZONE_AUTH"
  | "OZONE_CONNECTION"
  | "OZONE_OUTCOME_UNKNOWN"
  | "OZONE_CLOSED"
  | "OZONE_BAD_XML";

/** An error of Ozone's own. Its message gives the cause and the next step; programs test `code`. */
export class OzoneError extends Error {
  readonly code: OzoneErrorCode;

  constructor(code: OzoneErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
OzoneError.prototype.name = "OzoneError";

/** Also for one from another realm, as all of Node's own are in Jest's sandbox. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || /^\[object (Error|DOMException)\]$/.test(Object.prototype.toString.call(value));
}

export function hasCode(error: unknown, code: string): boolean {
  return isError(error) && (error as { code?: unknown }).code === code;
}

export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** An expected failure of a tool. The message gives the cause and the next step, and no stack trace is shown. */
export class UserError extends Error {
  /** Only these are printed as lines. A line break within one may come from anywhere, and is spelled out. */
  readonly lines: readonly string[];

  constructor(message: string | readonly string[], options?: { cause?: unknown }) {
    super([message].flat().join("\n"), options);
    this.lines = [message].flat();
  }
}

/** The command line itself is wrong. */
export class UsageError extends UserError {}

/** For text that may repeat an argument. A password can hold any character, so all up to the last `@` goes. */
export function withoutPasswords(text: string): string {
  return text.replace(/((?:remote|postgres|postgresql):\/+[^:@\s]*:).*@/g, "$1***@");
}

export function closedError(what: "database" | "snapshot"): OzoneError {
  return new OzoneError("OZONE_CLOSED", `The ${what} has been closed. Open it again to use it.`);
}

export function badArgument(message: string): OzoneError {
  return new OzoneError("OZONE_BAD_ARGUMENT", message);
}
