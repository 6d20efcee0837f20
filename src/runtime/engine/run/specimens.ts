import { Entries } from "../objects/entries.js";
import type { ObjectSpace } from "../objects/object-space.js";
import { Run } from "./run.js";
import { ArgumentDecoding } from "./run-decoding.js";
import { Settlement } from "./settlement.js";

/** As `keepHiddenClassOf`, for the objects of a call. They lead to their database, so it holds them itself. */
export function specimensOfCall(space: ObjectSpace): object[] {
  const run = new Run(space);
  return [Settlement.of(run, undefined, ""), new ArgumentDecoding(run), new Entries([])];
}
