import { inspect } from "node:util";
import { OzoneError, UsageError, UserError, withoutPasswords } from "../errors.js";
import { visible } from "../text/visible.js";
import { stderrColor } from "./colors.js";

/** Prints what ended a command, and gives the exit status. Only a fault in Ozone itself shows a stack trace. */
export function reportFailure(error: unknown): number {
  const label = stderrColor.red.bold("error:");
  const text = linesOf(error)
    .map((line) => withoutPasswords(visible(line)))
    .join("\n");
  console.error(
    `${label} ${text}${error instanceof OzoneError ? ` ${stderrColor.dim(`[${visible(String(error.code))}]`)}` : ""}`,
  );
  return error instanceof UsageError ? 2 : 1;
}

function linesOf(error: unknown): readonly string[] {
  if (error instanceof UserError) return error.lines;
  // A refusal of classes lists its causes.
  if (error instanceof OzoneError && error.code === "OZONE_SCHEMA") return error.message.split(/\n(?=- )/);
  if (error instanceof OzoneError || isSystemError(error)) return [error.message];
  return [
    "Ozone failed unexpectedly. Please report this:",
    ...inspect(error)
      .split("\n")
      .map((line) => `| ${line}`),
  ];
}

function isSystemError(error: unknown): error is Error {
  return error instanceof Error && "syscall" in error;
}
