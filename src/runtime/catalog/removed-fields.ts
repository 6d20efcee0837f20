/** The catalog's side of keeping the values of removed fields. See docs/formats/records.md. */

import { isDeepStrictEqual } from "node:util";
import { calendar } from "../../clock.js";
import {
  type Catalog,
  type CatalogClass,
  KEPT,
  type Layout,
  type LayoutField,
  layoutAt,
  type RemovedField,
} from "./catalog.js";

export const KEPT_DAYS = 7;

const KEPT_FIELD: LayoutField = { id: 0, name: KEPT, scope: "private", schema: {}, entries: false, renamedFrom: [] };

/** What an object or a value holds under `$kept`, by field id. */
export type Kept = Map<number, KeptField>;

export interface KeptField {
  /** For a removed field: a layout that gives the type of its value. */
  layout?: number;
  /** An instance of a value class may have lacked the property. */
  value?: unknown;
  /** For a field that came back, until it is changed. */
  start?: Start;
}

/** Enough to tell whether a field still has the value that it started with. */
export interface Start {
  readonly digest: string;
  /** The database objects that its initializer made, and a digest of their fields. */
  readonly made: [id: number, classId: number][];
  readonly madeDigest: string;
}

export function keptUntil({ at }: RemovedField): number {
  return at + KEPT_DAYS * 24 * 60 * 60 * 1000;
}

export function isStillKept(removed: RemovedField): boolean {
  return calendar.now() < keptUntil(removed);
}

export function comesBackAs({ name, nextFieldId }: RemovedField, field: LayoutField): boolean {
  return field.id >= nextFieldId && (field.name === name || field.renamedFrom.includes(name));
}

export function hasKeptSlot({ fields }: Layout): boolean {
  return fields.at(-1)?.name === KEPT;
}

/** Takes out the values of all other fields than these. Gives `undefined` if none is left. */
export function keepOnly(kept: Kept, isWanted: (fieldId: number) => boolean): Kept | undefined {
  for (const [id, { layout }] of kept) if (layout !== undefined && !isWanted(id)) kept.delete(id);
  return [...kept.values()].some(({ layout }) => layout !== undefined) ? kept : undefined;
}

/**
 * Notes the fields that a class has lost since `before`. While it keeps any, this gives the layout that has room for
 * their values, which is its current one with one more slot.
 */
export function keepRemovedFields(
  before: Catalog,
  catalog: Catalog,
  classId: number,
  isStored: (layout: number) => boolean,
): number | undefined {
  const entry = catalog.classes[classId - 1] as CatalogClass;
  const earlier = before.classes[classId - 1]?.layout;
  if (earlier === undefined || (earlier === entry.layout && entry.removedFields === undefined)) return undefined;

  const { fields } = layoutAt(catalog, entry.layout);
  const lost = layoutAt(before, earlier)
    .fields.filter(({ name }) => !name.startsWith("$"))
    .map(({ id, name }) => ({ id, name, at: calendar.now(), nextFieldId: before.nextFieldId, revived: false }));
  const mayHold = (layout: Layout, { id }: RemovedField): boolean =>
    layout.classId === classId && (hasKeptSlot(layout) || layout.fields.some((field) => field.id === id));
  // A field that comes back causes a warning, so that is the time to ask whether it left any values.
  const leftNothing = (removed: RemovedField): boolean =>
    isStillKept(removed) &&
    fields.some((field) => field.id >= before.nextFieldId && comesBackAs(removed, field)) &&
    !before.layouts.some((layout, index) => mayHold(layout, removed) && isStored(index + 1));
  const removedFields = [...(entry.removedFields ?? []), ...lost].filter(
    (removed) => !fields.some(({ id }) => id === removed.id) && !leftNothing(removed),
  );
  setRemovedFields(entry, removedFields);
  return removedFields.some(isStillKept)
    ? keepingLayout(catalog, entry, entry.layout > before.layouts.length)
    : undefined;
}

export function setRemovedFields(entry: CatalogClass, removedFields: RemovedField[]): void {
  if (removedFields.length > 0) entry.removedFields = removedFields;
  else delete entry.removedFields;
}

/** A class's current layout stays its last, so a reader that knows nothing of `$kept` takes the other for an old one. */
function keepingLayout({ layouts }: Catalog, entry: CatalogClass, isNew: boolean): number {
  const current = layouts[entry.layout - 1] as Layout;
  const keeping = { ...current, fields: [...current.fields, KEPT_FIELD] };
  const known = isNew ? 0 : layouts.findLastIndex((layout) => isDeepStrictEqual(layout, keeping)) + 1;
  if (known > 0) return known;
  const id = isNew ? entry.layout : layouts.length + 1;
  layouts[id - 1] = keeping;
  const exactTypes = entry.exactTypes?.filter(({ layout }) => layout === entry.layout) ?? [];
  const copies = isNew ? [layouts.length + 1] : [id, id + 1];
  entry.exactTypes &&= entry.exactTypes.concat(
    copies.flatMap((layout) => exactTypes.map((each) => ({ ...each, layout }))),
  );
  entry.layout = layouts.push({ ...current });
  return id;
}
