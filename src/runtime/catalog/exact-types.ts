/** What a layout's schemas leave out: the enums that name properties, and the type arguments of base classes. */
import { isDeepStrictEqual } from "node:util";
import type { TypeSchema } from "../../descriptor/model.js";
import { type Catalog, classAt, type Layout, layoutAt, versionIn } from "./catalog.js";
import type { DeclaredClass } from "./declared-class.js";

/** `undefined` if no program has told the database. */
export function exactTypeOf(catalog: Catalog, layout: number, field: number | undefined): TypeSchema | undefined {
  const { exactTypes } = classAt(catalog, layoutAt(catalog, layout).classId);
  return exactTypes?.find((each) => each.layout === layout && each.field === field)?.schema;
}

/** For a layout that has the class's fields: whether none is known to have had another exact type. */
export function keepsExactTypes(catalog: Catalog, declared: DeclaredClass, layout: number): boolean {
  return layoutAt(catalog, layout).fields.every(({ id }, slot) => {
    const [known, exact] = [exactTypeOf(catalog, layout, id), declared.fields[slot]?.exact];
    return !known || !exact || isDeepStrictEqual(known, exact);
  });
}

/** Where nothing is known of a stored field, it means from now on what this program reads it as with no hook's help. */
export function learnExactTypes(catalog: Catalog, declared: DeclaredClass, classId: number): void {
  const entry = classAt(catalog, classId);
  const current = layoutAt(catalog, entry.layout);
  declared.fields.forEach(({ exact: schema, owner }, slot) => {
    if (schema === undefined) return;
    const field = current.fields[slot]?.id as number;
    const isConverted = (stored: Layout): boolean =>
      declared.chain.some(
        ({ version, hasUpgradeHook }, position) =>
          hasUpgradeHook &&
          position >= owner &&
          (versionIn(stored, current.chain[position]?.classId) ?? version) < version,
      );
    catalog.layouts.forEach((stored, index) => {
      if (stored.unused || stored.classId !== classId || !stored.fields.some(({ id }) => id === field)) return;
      if (isConverted(stored) || exactTypeOf(catalog, index + 1, field)) return;
      entry.exactTypes = [...(entry.exactTypes ?? []), { layout: index + 1, field, schema }];
    });
  });
}
