import { OzoneError } from "../../errors.js";
import { layoutsIn } from "../catalog/index.js";
import { URL_CODEC } from "../codec/index.js";
import type { Directory, Request } from "../protocol/index.js";

/**
 * Until a database has stored a codec's value, the number that stands for `URL` is not recorded, and new classes can
 * take it. Gives the error for a request that was encoded before that happened, and would be misread.
 */
export function renumberingError({ payload }: Request, before: Directory, now: Directory): OzoneError | undefined {
  const hasMoved = (layout: number): boolean =>
    before.values.get(layout)?.name === URL_CODEC.name && now.values.get(layout)?.name !== URL_CODEC.name;
  if (![...before.values.keys()].some(hasMoved)) return undefined;
  if (!layoutsIn(payload).some(hasMoved)) return undefined;
  return new OzoneError(
    "OZONE_CONNECTION",
    "The database's classes changed while this call waited. The call did not happen, and can be made again.",
  );
}
