/** For a database that several programs use at once, not all of which need have the same classes. */

import { isDeepStrictEqual } from "node:util";
import { URL_CODEC_NAME } from "../../descriptor/codecs.js";
import { OzoneError } from "../../errors.js";
import { type Catalog, classAt, layoutAt } from "./catalog.js";
import { exactTypeOf } from "./exact-types.js";

/** Whether a program that knows one catalog can go on under the other. Methods may differ. */
export function storesAlike(first: Catalog, second: Catalog): boolean {
  const outline = ({ classes, layouts }: Catalog): string =>
    JSON.stringify([
      // An engine knows the built-in codec before the stored catalog does.
      classes.flatMap(({ name, layout, removed }) => (name === URL_CODEC_NAME ? [] : [[name, layout, removed]])),
      layouts.flatMap(({ classId, unused }) => (classes[classId - 1]?.name === URL_CODEC_NAME ? [] : unused)),
    ]);
  return outline(first) === outline(second);
}

/**
 * Refuses a change that takes the classes back to what they were. By itself that is a change like any other, but here it
 * is far more likely a server with old code, which would drop the values of new fields, and stop the newer servers.
 */
export function refuseReturns(before: Catalog, after: Catalog): void {
  const sign = returnedClass(before, after) ?? lostNewestClass(before, after);
  if (sign === undefined) return;
  throw new OzoneError(
    "OZONE_SCHEMA",
    `${sign}, so these classes look older than the database's. Nothing was changed. ` +
      "Use the current classes or, if you do mean to go back, raise the static schemaVersion of the class, or of any other if you are removing it.",
  );
}

function returnedClass(before: Catalog, after: Catalog): string | undefined {
  const outline = (catalog: Catalog, layout: number): string => {
    const { classId, chain, fields } = layoutAt(catalog, layout);
    return JSON.stringify([classId, chain, fields.map(({ name, schema }) => [name, schema])]);
  };
  const differsExactly = (past: number, layout: number): boolean =>
    layoutAt(before, past).fields.some(({ id }, slot) => {
      const types = [
        exactTypeOf(before, past, id),
        exactTypeOf(after, layout, layoutAt(after, layout).fields[slot]?.id),
      ];
      return !types.includes(undefined) && !isDeepStrictEqual(types[0], types[1]);
    });
  for (const [index, was] of before.classes.entries()) {
    const { name, layout, removed } = classAt(after, index + 1);
    if (removed || (layout === was.layout && !was.removed)) continue;
    const now = outline(after, layout);
    const isPast = (place: number): boolean => was.removed || place + 1 !== was.layout;
    if (
      before.layouts.some((_, at) => isPast(at) && outline(before, at + 1) === now && !differsExactly(at + 1, layout))
    )
      return was.removed ? `${name} is a class that was removed` : `${name} has the fields of an earlier version of it`;
  }
  return undefined;
}

function lostNewestClass(before: Catalog, after: Catalog): string | undefined {
  const newest = before.layouts.at(-1);
  if (newest === undefined || after.layouts.length > before.layouts.length) return undefined;
  const { name, removed } = classAt(before, newest.classId);
  if (removed || !classAt(after, newest.classId).removed) return undefined;
  return `${name}, the latest class to be added or changed, is missing`;
}
