import { Entries } from "../shells/entries.js";
import { Run } from "./run.js";
import { ArgumentDecoding } from "./run-decoding.js";
import { Settlement } from "./settlement.js";
import type { Source } from "./source.js";

/** As `keepHiddenClassOf`, for the objects of a call. They lead to their database, so it holds them itself. */
export function specimensOfCall(source: Source): object[] {
  const run = new Run(source, false);
  return [Settlement.of(run, undefined, ""), new ArgumentDecoding(run), new Entries([])];
}
