import { messageOf, OzoneError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";

/** SQLSTATEs that end a session, or say that the server cannot have one yet: it is stopping, starting, full or a standby. */
const PASSING = /^(08|57P0[1235]|53300|25P03)/;

/** By SQLSTATE. */
const ADVICE: Record<string, string> = {
  "3D000": " Check the URL, or run CREATE DATABASE there: Ozone makes only its schema.",
  "25006": " Nothing was written. Check default_transaction_read_only, which hosts also set when the disk is full.",
};

/** By Node's code or pg's message. */
const TLS_ADVICE: [RegExp, string][] = [
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/,
    "Its certificate is not trusted. Give the authority that signed it, as in ?sslmode=verify-full&sslrootcert=ca.pem.",
  ],
  [/ALTNAME/, "Use the name that its certificate is for as the URL's host."],
  [/CERT_(HAS_EXPIRED|NOT_YET)/, "Renew its certificate, or correct this machine's clock."],
  [/does not support SSL/, "Turn ssl on in PostgreSQL, or take sslmode out of the URL."],
  [/^(ENOENT|EACCES|EISDIR).*(open|read)/, "Check the files that sslrootcert, sslcert and sslkey name."],
];

/** A commit is on the primary, but was told to stop waiting for its synchronous standby. */
export class UnconfirmedError extends OzoneError {
  constructor(private readonly label: string) {
    super(
      "OZONE_OUTCOME_UNKNOWN",
      `The wait of ${label} for its synchronous standby was cancelled, so a failover may lose this commit. Look before repeating the call.`,
    );
    Object.defineProperty(this, "label", { enumerable: false });
  }

  forReader(): OzoneError {
    const message = `The wait of ${this.label} for its synchronous standby was cancelled, and the call did not happen.`;
    return new OzoneError("OZONE_CONNECTION", message);
  }
}

/** Whether trying again on a new connection may help. What PostgreSQL itself did not say is the network's doing. */
export function isConnectionFailure(error: unknown): boolean {
  const { severity, code } = error as { severity?: string; code?: string };
  if (error instanceof OzoneError) return code === "OZONE_CONNECTION";
  return severity === undefined ? !isLoginFailure(error) : PASSING.test(code ?? "");
}

/** Whether `postgresError` gave this for a session that is read-only, or whose user lacks the right. */
export function isWriteRefused(error: unknown): boolean {
  return /^(25006|42501)$/.test((error as { cause?: { code?: string } }).cause?.code ?? "");
}

export function postgresError(error: unknown, address: PostgresAddress): OzoneError {
  const { label } = address;
  if (error instanceof OzoneError) return error;
  const reason = reasonOf(error);
  if (isLoginFailure(error)) {
    const advice = /no encryption|SSL off/.test(reason ?? "") ? "It may need ?sslmode=verify-full. Check" : "Check";
    return new OzoneError("OZONE_AUTH", `${label} refused the login (${reason}). ${advice} the user and the password.`);
  }
  if (isConnectionFailure(error)) return unreachable(error, address);
  const advice = ADVICE[(error as { code?: string }).code ?? ""] ?? "";
  return new OzoneError("OZONE_IO", `${label} failed: ${reason}.${advice}`, { cause: error });
}

/** @param error May be a list, with one for each host. */
export function unreachable(error: unknown, { label }: PostgresAddress): OzoneError {
  const errors: unknown[] = [error].flat();
  const signs = errors.map((each) => `${(each as { code?: string }).code} ${messageOf(each)}`);
  const [, advice = "Check that PostgreSQL is running there."] =
    TLS_ADVICE.find(([pattern]) => signs.some((sign) => pattern.test(sign))) ?? [];
  return new OzoneError("OZONE_CONNECTION", `Cannot reach ${label} (${errors.map(reasonOf).join("; ")}). ${advice}`);
}

export function staleView(): OzoneError {
  return new OzoneError("OZONE_CONFLICT", "Another engine changed what this call read, so it will be run again.");
}

export function outcomeUnknown({ label }: PostgresAddress): OzoneError {
  return new OzoneError(
    "OZONE_OUTCOME_UNKNOWN",
    `The connection to ${label} was lost in a commit, and it could not be asked what happened. Look before repeating the call.`,
  );
}

function reasonOf(error: unknown): string | undefined {
  return messageOf(error) || (error as { code?: string }).code;
}

function isLoginFailure(error: unknown): boolean {
  return /^28/.test((error as { code?: string }).code ?? "") || messageOf(error).startsWith("SASL");
}
