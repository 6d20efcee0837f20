import { type ClassAccepts, type OtherProperties, schemaAccepts } from "../descriptor/compatibility.js";
import type { FieldDescriptor } from "../descriptor/descriptor.js";
import type { TypeSchema } from "../descriptor/model.js";
import {
  attemptReconcile,
  classAt,
  emptyCatalog,
  type LayoutField,
  layoutAt,
  type Refusal,
} from "../runtime/catalog/index.js";
import type { DescribedClass, Owned, Release } from "./release.js";

export interface Pair<T> {
  readonly old: T;
  /** What it has become, under whatever name. `undefined` if it is gone. */
  readonly now: T | undefined;
}

/**
 * What happens when one release opens a database that another has filled with every class that is not abstract. The
 * engine's own reconciliation decides, on a catalog in memory, both what is refused and what was renamed to what.
 */
export class Succession {
  readonly refusals: readonly Refusal[];
  readonly classes: readonly Pair<DescribedClass>[];
  readonly addedClasses: readonly DescribedClass[];

  private readonly newNames = new Map<string, string>();
  /** By the old name of a class, the new names of its fields by their old ones. */
  private readonly newFieldNames = new Map<string, Map<string, string | undefined>>();

  constructor(
    readonly before: Release,
    readonly after: Release,
  ) {
    const catalog = emptyCatalog();
    const fieldsOf = (classId: number): readonly LayoutField[] =>
      layoutAt(catalog, classAt(catalog, classId).layout).fields;
    const { classIds } = attemptReconcile(catalog, [...before.types.values()], () => false);
    const stored = [...classIds].map(([name, classId]) => ({ name, classId, fields: fieldsOf(classId) }));
    const concrete = new Set(
      stored.filter(({ name }) => !before.classes.get(name)?.abstract).map(({ classId }) => classId),
    );
    const isStored = (layout: number): boolean => concrete.has(layoutAt(catalog, layout).classId);
    this.refusals = attemptReconcile(catalog, [...after.types.values()], isStored).refusals;

    for (const { name, classId, fields } of stored) {
      const entry = classAt(catalog, classId);
      if (entry.removed) continue;
      const namesById = new Map(fieldsOf(classId).map((field) => [field.id, field.name]));
      this.newNames.set(name, entry.name);
      this.newFieldNames.set(name, new Map(fields.map((field) => [field.name, namesById.get(field.id)])));
    }
    this.classes = [...before.classes.values()].map((old) => ({
      old,
      now: after.classes.get(this.newNames.get(old.name) ?? ""),
    }));
    const kept = new Set(this.newNames.values());
    this.addedClasses = [...after.classes.values()].filter(({ name }) => !kept.has(name));
  }

  /** The stored fields that a class had, inherited ones too. */
  fields(old: DescribedClass, now: DescribedClass): Pair<Owned<FieldDescriptor>>[] {
    const [names, current] = [this.newFieldNames.get(old.name), this.after.fieldsOf(now)];
    return this.before.fieldsOf(old).map((field) => ({
      old: field,
      now: current.find(({ name }) => name === names?.get(field.name)),
    }));
  }

  newName(oldName: string): string {
    return this.newNames.get(oldName) ?? oldName;
  }

  newFieldName(old: DescribedClass, oldName: string): string | undefined {
    return this.newFieldNames.get(old.name)?.get(oldName);
  }

  /** The class that now stands where `owner` declared a member of `heir`: its successor, if `heir` still extends that. */
  ownerNow(owner: DescribedClass, heir: DescribedClass): DescribedClass {
    const name = this.newName(owner.name);
    return (this.after.lineage(heir.name).includes(name) && this.after.classes.get(name)) || heir;
  }

  /** The classes that it extended and no longer does, by their new names. */
  lostAncestors(old: DescribedClass, now: DescribedClass): string[] {
    const kept = [...this.after.lineage(now.name), now.superclass];
    const had = new Set([...this.before.lineage(old.name), old.superclass ?? "OzoneObject"]);
    return [...had].map((name) => this.newName(name)).filter((name) => name !== "OzoneObject" && !kept.includes(name));
  }

  readonly classAccepts: ClassAccepts = (base, old) => this.after.lineage(this.newName(old)).includes(base);

  /** Whether the new type takes whatever a client of the old release sends. */
  takes(now: TypeSchema, old: TypeSchema, others?: OtherProperties): boolean {
    return schemaAccepts(now, old, this.classAccepts, others);
  }

  /** Whether the new type gives only what a client of the old release expects. */
  gives(now: TypeSchema, old: TypeSchema): boolean {
    return schemaAccepts(
      old,
      now,
      (expected, given) => this.after.lineage(given).includes(this.newName(expected)),
      "ignored",
    );
  }
}
