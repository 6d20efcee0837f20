import { messageOf, OzoneError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";

/** SQLSTATEs that end a session, or say that the server cannot have one yet: it is stopping, starting, full or a standby. */
const PASSING = /^(08|57P0[1235]|53300|25P03|25006)/;
const NO_SUCH_DATABASE = "3D000";

/** Whether trying again on a new connection may help. What PostgreSQL itself did not say is the network's doing. */
export function isConnectionFailure(error: unknown): boolean {
  const { severity, code } = error as { severity?: string; code?: string };
  if (error instanceof OzoneError) return code === "OZONE_CONNECTION";
  return severity === undefined ? !isLoginFailure(error) : PASSING.test(code ?? "");
}

export function postgresError(error: unknown, address: PostgresAddress): OzoneError {
  const { label } = address;
  if (error instanceof OzoneError) return error;
  const reason = reasonOf(error);
  if (isLoginFailure(error)) {
    return new OzoneError("OZONE_AUTH", `${label} refused the login (${reason}). Check the user and the password.`);
  }
  if (isConnectionFailure(error)) return unreachable(error, address);
  const isMissing = (error as { code?: string }).code === NO_SUCH_DATABASE;
  const advice = isMissing ? " Check the URL, or run CREATE DATABASE there: Ozone makes only its schema." : "";
  return new OzoneError("OZONE_IO", `${label} failed: ${reason}.${advice}`, { cause: error });
}

export function unreachable(error: unknown, { label }: PostgresAddress): OzoneError {
  const message = `Cannot reach ${label} (${reasonOf(error)}). Check that PostgreSQL is running there.`;
  return new OzoneError("OZONE_CONNECTION", message);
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
