import { OzoneError } from "../../errors.js";
import type { Change } from "./store.js";

export const ID_LIMIT = 2 ** 48;
const MAX_STATE_SIZE = 64 * 1024 * 1024;

/** Why no store can take these changes, if there is a reason. */
export function refusalOf(changes: readonly Change[]): OzoneError | undefined {
  // Looking is kept apart from explaining, or V8 turns every id into text for messages that are never made.
  const refused = changes.find((change) => !hasValidId(change) || !hasValidLayout(change) || isTooLarge(change));
  return refused && explain(refused);
}

function hasValidId({ id }: Change): boolean {
  return Number.isInteger(id) && id >= 1 && id < ID_LIMIT;
}

function hasValidLayout({ record }: Change): boolean {
  return record === undefined || record.layout >>> 0 === record.layout;
}

function isTooLarge({ record }: Change): boolean {
  return record !== undefined && !record.isDeferred && record.state.length > MAX_STATE_SIZE;
}

function explain(change: Change): OzoneError {
  const { id, record } = change;
  if (!hasValidId(change)) {
    return new OzoneError("OZONE_BAD_ARGUMENT", `${id} is not an object id. Use an id that the store allocated.`);
  }
  if (!hasValidLayout(change)) {
    return new OzoneError(
      "OZONE_BAD_ARGUMENT",
      `Object ${id} has the layout ${record?.layout}. Use a whole number that fits in 32 bits.`,
    );
  }
  return new OzoneError(
    "OZONE_LIMIT",
    `Object ${id} takes ${record?.state.length} bytes, and the limit is 64 MiB. Split it into several objects.`,
  );
}
