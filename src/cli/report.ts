import { OzoneError, UsageError, UserError, withoutPasswords } from "../errors.js";
import { stderrColor } from "./colors.js";

/** Prints what ended a command, and gives the exit status. Only a fault in Ozone itself shows a stack trace. */
export function reportFailure(error: unknown): number {
  const label = stderrColor.red.bold("error:");
  if (error instanceof OzoneError)
    console.error(`${label} ${withoutPasswords(error.message)} ${stderrColor.dim(`[${error.code}]`)}`);
  else if (error instanceof UserError || isSystemError(error))
    console.error(`${label} ${withoutPasswords(error.message)}`);
  else console.error(`${label} Ozone failed unexpectedly. Please report this:\n`, error);
  return error instanceof UsageError ? 2 : 1;
}

function isSystemError(error: unknown): error is Error {
  return error instanceof Error && "syscall" in error;
}
