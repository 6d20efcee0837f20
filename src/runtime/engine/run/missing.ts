import { OzoneError } from "../../../errors.js";
import { encodeSlots, forEachReference, identityOf } from "../../codec/index.js";
import type { Write } from "../objects/write.js";
import type { Workspace } from "./workspace.js";

/**
 * A client may pass an object that is gone, to compare it or to take it out of a collection. It may not have a new
 * reference to one stored: that would hide that the object was deleted, or that the call that made it was undone.
 */
export function refuseNewReferences(run: Workspace, missing: Set<number>, writes: readonly Write[]): void {
  for (const { base } of run.entered) forEachReference(encodeSlots(base, ""), (id) => missing.delete(id));
  for (const { record } of writes) {
    if (record === undefined) continue;
    forEachReference(record.state, (id) => {
      if (missing.has(id)) throw notFound(id);
    });
  }
}

export function notFound(id: number): OzoneError {
  return new OzoneError(
    "OZONE_NOT_FOUND",
    `Object ${identityOf(id)} has been deleted, or the call that made it was undone.`,
  );
}
