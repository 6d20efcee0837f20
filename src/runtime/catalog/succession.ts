/** For a database that several programs use at once, not all of which need have the same classes. */
import { OzoneError } from "../../errors.js";
import type { Catalog, Layout } from "./catalog.js";

/** Whether a program that knows one catalog can go on under the other. Methods may differ. */
export function storesAlike(first: Catalog, second: Catalog): boolean {
  const outline = ({ classes, layouts }: Catalog): string =>
    JSON.stringify([
      classes.map(({ name, layout, removed }) => [name, layout, removed]),
      layouts.map(({ unused }) => unused),
    ]);
  return outline(first) === outline(second);
}

/**
 * Refuses a change that takes a class back to the fields that it had before. By itself that is a removal like any other,
 * but here it is far more likely a server with old code, which would drop the values of the new fields.
 */
export function refuseReturns(before: Catalog, after: Catalog): void {
  const outline = ({ chain, fields }: Layout): string =>
    JSON.stringify([chain, fields.map(({ name, schema }) => [name, schema])]);
  for (const layout of after.layouts.slice(before.layouts.length)) {
    const entry = before.classes[layout.classId - 1];
    const earlier = before.layouts.filter(
      ({ classId }, index) => classId === layout.classId && index + 1 !== entry?.layout,
    );
    if (!earlier.some((each) => outline(each) === outline(layout))) continue;
    throw new OzoneError(
      "OZONE_SCHEMA",
      `${entry?.name} has the fields of an earlier version of it, so these classes look older than the database's. ` +
        "Nothing was changed. Use the current classes or, if you do mean to go back, raise its static schemaVersion.",
    );
  }
}
