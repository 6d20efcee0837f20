import { URL_CODEC_NAME } from "../../../descriptor/codecs.js";
import { OzoneError } from "../../../errors.js";
import {
  CATALOG_FORMAT_OF_CODECS,
  type Catalog,
  catalogRecord,
  classAt,
  keepRemovedFields,
  layoutAt,
  layoutsInUse,
  readCatalog,
  reconcile,
  returnedProperties,
} from "../../catalog/index.js";
import { Codecs } from "../../codec/index.js";
import { type Directory, isErrorClass } from "../../protocol/index.js";
import type { Store } from "../../store/index.js";
import type { Classes, ClassValue } from "./definitions.js";
import { Keeping } from "./keeping.js";
import { ObjectType, typesOf } from "./object-type.js";

export interface Opening {
  /** The classes are not all of the program's. */
  readonly partial: boolean;
  /** The class that every database class extends. */
  readonly base: ClassValue;
  /** Stores the catalog, which it is given only if that has changed. */
  record(changed: Catalog | undefined): Promise<void>;
}

/** The program's classes, matched with one database's catalog. */
export class Schema {
  readonly directory: Directory;
  readonly codecs: Codecs;
  readonly hasTransients: boolean;
  /** Layouts of value classes in which something may still be stored, other than the current ones. */
  readonly outdatedValueLayouts: readonly number[];

  /** The classes for which some names are kept. */
  readonly prefixOwners: readonly ObjectType[];

  /** The classes that keep the values of removed fields. */
  readonly keepers: readonly ObjectType[];

  private readonly byName: Map<string, ObjectType>;
  private readonly byPrototype: Map<object, ObjectType>;
  private readonly byClassId: ObjectType[] = [];

  /** Refuses classes that cannot read what is stored, with nothing touched. Otherwise records them. */
  static async open(store: Store, classes: Classes, { partial, base, record }: Opening): Promise<Schema> {
    const types = typesOf(classes.classes, classes.values);
    for (const type of types) requireThisRuntime(type, base);

    const catalog = readCatalog(store);
    const bytesBefore = catalogRecord(catalog).state;
    const before = {
      ...catalog,
      classes: catalog.classes.map((entry) => ({ ...entry })),
      layouts: [...catalog.layouts],
    };
    let inUse: Set<number> | undefined;
    const isStored = (layout: number): boolean => {
      inUse ??= census(store);
      return inUse.has(layout);
    };
    // The built-in codec is recorded when the format rises, so that until then the first release can share the database.
    const isRecorded = catalog.format >= CATALOG_FORMAT_OF_CODECS || catalog.classes.some(isBuiltInCodec);
    const deferred = isRecorded ? [] : types.filter(isBuiltInCodec);
    const classIds = reconcile(
      catalog,
      types.filter((type) => !deferred.includes(type)),
      partial,
      isStored,
    );
    const keeping = new Map([...classIds.values()].map((id) => [id, keepRemovedFields(before, catalog, id, isStored)]));
    await record(catalogRecord(catalog).state.equals(bytesBefore) ? undefined : catalog);

    for (const [name, id] of reconcile(catalog, deferred, true, isStored)) classIds.set(name, id);
    for (const type of types) {
      type.classId = classIds.get(type.name) as number;
      type.layout = classAt(catalog, type.classId).layout;
      const layout = keeping.get(type.classId);
      if (layout === undefined) continue;
      type.keeping = new Keeping(catalog, type, layout);
      type.slotCount++;
    }
    const layoutsBefore = before.classes.map(({ layout }) => layout);
    return new Schema(catalog, base, types, classes.fingerprint, returnedProperties(catalog, layoutsBefore));
  }

  private constructor(
    readonly catalog: Catalog,
    private readonly base: ClassValue,
    types: readonly ObjectType[],
    fingerprint: string,
    /** About this opening's changes. */
    readonly warnings: readonly string[],
  ) {
    this.hasTransients = types.some(({ transients }) => transients.length > 0);
    this.keepers = types.filter(({ keeping }) => keeping);
    this.prefixOwners = types.filter(({ definition }) => definition.namePrefix !== undefined);
    this.byName = new Map(types.map((type) => [type.name, type]));
    this.byPrototype = new Map(types.flatMap((type) => (type.definition.codec ? [] : [[type.prototype, type]])));
    this.codecs = new Codecs(types.flatMap(({ layout, definition: { codec } }) => (codec ? [[layout, codec]] : [])));
    for (const type of types) this.byClassId[type.classId] = Object.assign(type, { schema: this });
    this.outdatedValueLayouts = catalog.layouts.flatMap(({ classId, unused }, index) => {
      const { kind, layout } = classAt(catalog, classId);
      const isCurrent = layout === index + 1 || this.byClassId[classId]?.keeping?.layout === index + 1;
      return kind === "value" && !unused && !isCurrent ? [index + 1] : [];
    });
    const ofKind = (kind: string): ObjectType[] => types.filter((type) => type.kind === kind);
    const names = (members: readonly { name: string }[]): string[] => members.map(({ name }) => name);
    this.directory = {
      fingerprint,
      classes: new Map(ofKind("object").map((type) => [type.classId, names(type.chain).reverse()])),
      values: new Map(
        ofKind("value").map((type) => [
          type.layout,
          {
            name: type.name,
            transient: names(type.transients),
            ...(type.definition.codec
              ? { codec: true }
              : isErrorClass(type) && { errorLineage: names(type.chain).reverse() }),
          },
        ]),
      ),
    };
  }

  named(name: string): ObjectType | undefined {
    return this.byName.get(name);
  }

  /** The type of which this is a direct instance. The values of codecs have none. */
  typeOf(instance: object): ObjectType | undefined {
    return this.byPrototype.get(Object.getPrototypeOf(instance));
  }

  peekClass(classId: number): ObjectType | undefined {
    return this.byClassId[classId];
  }

  /** A class that is gone can still be named by references to its deleted objects, so it gets a stand-in. */
  ofClass(classId: number): ObjectType {
    let type = this.byClassId[classId];
    if (type === undefined) {
      const name = classId === 0 ? "System record" : classAt(this.catalog, classId).name;
      type = this.standIn(name, classId === 0 ? "part" : "object");
      Object.assign(type, { classId, schema: this });
      this.byClassId[classId] = type;
    }
    return type;
  }

  ofLayout(layout: number): ObjectType {
    return this.ofClass(layout === 0 ? 0 : layoutAt(this.catalog, layout).classId);
  }

  /** A type with no fields, and class id 0. */
  standIn(name: string, kind: ObjectType["kind"]): ObjectType {
    return new ObjectType({ name, class: this.base, fields: [] }, [], kind);
  }
}

function isBuiltInCodec({ name }: { readonly name: string }): boolean {
  return name === URL_CODEC_NAME;
}

function census(store: Store): Set<number> {
  const snapshot = store.snapshot();
  try {
    return layoutsInUse(snapshot);
  } finally {
    snapshot.release();
  }
}

function requireThisRuntime(type: ObjectType, base: ClassValue): void {
  if (type.kind === "value" || Object.prototype.isPrototypeOf.call(base.prototype, type.prototype)) return;
  throw new OzoneError(
    "OZONE_SCHEMA",
    `${type.name} does not extend the OzoneObject of this copy of ozone-db. If it is loaded twice, make the ` +
      "classes and the code that opens the database use the same copy (`npm ls ozone-db`).",
  );
}
