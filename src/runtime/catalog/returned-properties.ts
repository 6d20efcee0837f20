/** A plain object keeps a property that its type has lost, even when it is rewritten. So old values can resurface. */
import { schemaAccepts } from "../../descriptor/compatibility.js";
import { describeChange } from "../../descriptor/describe-change.js";
import type { TypeSchema } from "../../descriptor/model.js";
import { propertyChanges } from "../../descriptor/property-changes.js";
import { type Catalog, layoutAt, sameVersions } from "./catalog.js";
import { labelOf } from "./evolution.js";
import { exactTypeOf } from "./exact-types.js";
import { classAccepts } from "./stored-types.js";

/**
 * Warnings of the properties that have come back, with a type that does not take the values they once had.
 *
 * @param layoutsBefore By class, its layout before this opening.
 */
export function returnedProperties(catalog: Catalog, layoutsBefore: readonly number[]): string[] {
  const accepts = (current: string, stored: string): boolean => classAccepts(catalog, current, stored);
  const typeIn = (layout: number, field: number): TypeSchema | undefined =>
    exactTypeOf(catalog, layout, field) ?? layoutAt(catalog, layout).fields.find(({ id }) => id === field)?.schema;
  const warnings = new Map<string, string>();
  catalog.classes.forEach(({ name, layout }, index) => {
    const [previous, current] = [layoutsBefore[index], layoutAt(catalog, layout)];
    if (!previous || previous === layout || layoutAt(catalog, previous).unused) return;
    const history = catalog.layouts
      .slice(0, previous - 1)
      .flatMap((each, at) => (each.classId === current.classId && sameVersions(each, current) ? at + 1 : []));
    for (const field of current.fields) {
      const [last, now] = [typeIn(previous, field.id), typeIn(layout, field.id)];
      const added = last && now ? propertyChanges(last, now, accepts).added : [];
      if (!last || added.length === 0) continue;
      for (const earlier of history.map((id) => typeIn(id, field.id)).filter((type) => type !== undefined)) {
        for (const gone of propertyChanges(earlier, last, accepts).gone) {
          const back = added.find(({ owner, step }) => owner === gone.owner && step === gone.step);
          if (!back || schemaAccepts(back.schema, gone.schema, accepts)) continue;
          const path = labelOf(name, field) + back.owner + back.step;
          warnings.set(
            path,
            `${path} is back: it was ${describeChange(gone.schema, back.schema, "and is now")}, and stored objects may ` +
              "still hold the old values. Use another name, or raise schemaVersion and clear it in onUpgrade.",
          );
        }
      }
    }
  });
  return [...warnings.values()];
}
