import type { MethodModel, Scope, TypeSchema } from "../../descriptor/model.js";
import { OzoneError } from "../../errors.js";
import type { Snapshot, StoredRecord } from "../store/index.js";
import { CATALOG_ID, SPARE_CATALOG_ID, systemRecord, systemValue } from "./system-records.js";

/** The latest that can be read. A database starts in format 1, and rises only when it uses what needs another. */
export const CATALOG_FORMAT = 2;
export const CATALOG_FORMAT_OF_CODECS = 2;

/** The field, last in a layout, that holds the values of removed ones. */
export const KEPT = "$kept";

/** What a database knows about the classes that it stores. See docs/formats/records.md. */
export interface Catalog {
  readonly format: number;
  /** A class's id is its position, from 1. Entries are never removed, because references carry the id. */
  readonly classes: CatalogClass[];
  /** A layout's id is its position, from 1. */
  readonly layouts: Layout[];
  nextFieldId: number;
}

export interface CatalogClass {
  name: string;
  /** A part is a node of a collection. */
  readonly kind: "object" | "part" | "value";
  formerNames: string[];
  /** Its `@renamedFrom` tags, which have had their effect. */
  renamedFrom: readonly string[];
  /** The layout that new records get. */
  layout: number;
  methods: readonly MethodModel[];
  /** The classes that the database was last opened with did not include it. */
  removed: boolean;
  /** Beside the layouts and not in them, so that learning one makes no new layout, for this release or the first. */
  exactTypes?: readonly { readonly layout: number; readonly field: number; readonly schema: TypeSchema }[];
  /** Oldest first. An entry stays until its values have been dropped from every record. */
  removedFields?: RemovedField[];
}

export interface RemovedField {
  readonly id: number;
  readonly name: string;
  /** When the database was first opened without it, in milliseconds. 0 once its values are being dropped. */
  at: number;
  /** The catalog's until then, so only a field with this id or a higher one can be its return. */
  readonly nextFieldId: number;
  /** Its values have been put back, wherever they could be. */
  revived: boolean;
}

/** One version of a class's stored form. */
export interface Layout {
  readonly classId: number;
  /** The class and its ancestors, base first. */
  readonly chain: readonly { readonly classId: number; readonly version: number }[];
  /** In the order of a record's slots. */
  readonly fields: readonly LayoutField[];
  /** Nothing is stored in it, and nothing will be. */
  unused: boolean;
}

export interface LayoutField {
  /** Follows a field through renames. A field that is removed and added again gets a new one. */
  readonly id: number;
  readonly name: string;
  readonly scope: Scope;
  readonly schema: TypeSchema;
  /** It holds the entries of a collection's node, each of which stands alone. */
  readonly entries: boolean;
  /** Its `@renamedFrom` tags, which have had their effect. */
  readonly renamedFrom: readonly string[];
  /** For a field that was added to an existing class: what its initializer gave then, encoded, if that was plain. */
  readonly initial?: Buffer;
}

export function emptyCatalog(): Catalog {
  return { format: 1, classes: [], layouts: [], nextFieldId: 1 };
}

/** A database that has no catalog yet has an empty one. */
export function readCatalog(source: Pick<Snapshot, "load">): Catalog {
  const record = source.load(CATALOG_ID);
  if (record === undefined) return emptyCatalog();
  const catalog = systemValue(record) as Catalog;
  if (!(catalog.format <= CATALOG_FORMAT)) {
    throw new OzoneError(
      "OZONE_SCHEMA",
      `This database's records are in format ${catalog.format}, from a newer release of Ozone. Upgrade ozone-db.`,
    );
  }
  return catalog;
}

export function catalogRecord(catalog: Catalog): StoredRecord {
  return systemRecord(catalog, "The catalog of classes");
}

/** The catalog is stored twice, because no object can be read without it. */
export function catalogChanges(catalog: Catalog): { id: number; record: StoredRecord }[] {
  const record = catalogRecord(catalog);
  return [CATALOG_ID, SPARE_CATALOG_ID].map((id) => ({ id, record }));
}

/** An entry that has no layout yet. */
export function newClass(name: string, kind: CatalogClass["kind"]): CatalogClass {
  return { name, kind, formerNames: [], renamedFrom: [], layout: 0, methods: [], removed: false };
}

export function classAt(catalog: Catalog, classId: number): CatalogClass {
  return catalog.classes[classId - 1] ?? missing(`class ${classId}`);
}

export function layoutAt(catalog: Catalog, layout: number): Layout {
  return catalog.layouts[layout - 1] ?? missing(`layout ${layout}`);
}

/** The last layout of the same class that has the same versions. */
export function lastOfSameVersion(catalog: Catalog, id: number): Layout {
  const layout = layoutAt(catalog, id);
  return catalog.layouts.findLast((other) => other.classId === layout.classId && sameVersions(other, layout)) as Layout;
}

/** Whether a record in one layout is, but for the values that it keeps, a record in the other. */
export function readsAlike(catalog: Catalog, firstId: number, secondId: number): boolean {
  const [first, second] = [layoutAt(catalog, firstId), layoutAt(catalog, secondId)];
  const slotsOf = ({ fields }: Layout): string => fields.flatMap(({ id, name }) => (name === KEPT ? [] : id)).join();
  return sameVersions(first, second) && slotsOf(first) === slotsOf(second);
}

export function versionIn(layout: Layout, classId: number | undefined): number | undefined {
  return layout.chain.find((link) => link.classId === classId)?.version;
}

export function sameVersions(first: Layout, second: Layout): boolean {
  return first.chain.every(({ classId, version }) => (versionIn(second, classId) ?? version) === version);
}

function missing(what: string): never {
  throw new OzoneError("OZONE_CORRUPT", `Stored data uses ${what}, which the catalog lacks. Run \`ozone recover\`.`);
}
