import { OzoneError } from "../../../errors.js";
import type { Run } from "./run.js";

/**
 * The run whose code is executing. Methods are synchronous, so one variable serves every database in the process.
 * It is `null` between runs, which no cell's `run` ever is.
 */
export const active: { run: Run | null } = { run: null };

export function currentRun(subject: string): Run {
  if (active.run !== null) return active.run;
  throw new OzoneError(
    "OZONE_CLOSED",
    `${subject} was used outside a call. Methods are synchronous: a timer, promise or callback that one leaves ` +
      'behind cannot use the database. To test code that needs one, open "ozonedb:memory".',
  );
}

/** For an error that leaves a change half made: the call is undone even if a method catches it. */
export function doomCall(error: unknown): unknown {
  return active.run?.interrupt(error) ?? error;
}
