/** A stored document is one that has a name with this prefix. The rest of the name is its id. */
import { OzoneError } from "../../errors.js";

export const NAME_PREFIX = "xml:";

export function nameForId(id: string): string {
  if (typeof id === "string" && /^\P{Cc}+$/u.test(id)) return NAME_PREFIX + id;
  throw new OzoneError(
    "OZONE_BAD_ARGUMENT",
    "A document's id is a string that is not empty, with no control character.",
  );
}

export function idsAmong(names: readonly string[]): string[] {
  return names.filter((name) => name.startsWith(NAME_PREFIX)).map((name) => name.slice(NAME_PREFIX.length));
}

export function noSuchDocument(id: string): OzoneError {
  return new OzoneError(
    "OZONE_NOT_FOUND",
    `No document has the id ${JSON.stringify(id)}. \`ozone xml list\` shows the ids.`,
  );
}
