import { isDeepStrictEqual } from "node:util";
import { isCodec } from "../../descriptor/codecs.js";
import { OzoneError } from "../../errors.js";
import { encodePlain } from "../codec/index.js";
import {
  type Catalog,
  type CatalogClass,
  classAt,
  type Layout,
  type LayoutField,
  layoutAt,
  newClass,
  versionIn,
} from "./catalog.js";
import type { DeclaredClass, DeclaredField } from "./declared-class.js";
import { missingClass, missingCodec, type Refusal, undeclaredRenames, unreadable } from "./evolution.js";
import { keepsExactTypes, learnExactTypes } from "./exact-types.js";
import { followTakenNames, widenLostAncestors } from "./stored-types.js";

/**
 * Brings a catalog up to date with the program's classes, in place, and gives each class's id by name.
 * Throws `OZONE_SCHEMA` if they could not read what is stored.
 *
 * @param partial These are not all of the program's classes, and the others are left as they are.
 * @param isStored Whether anything is stored in a layout. It is slow, so it is asked only when a refusal may follow.
 */
export function reconcile(
  catalog: Catalog,
  classes: readonly DeclaredClass[],
  partial: boolean,
  isStored: (layout: number) => boolean,
): Map<string, number> {
  const { classIds, refusals } = attemptReconcile(catalog, classes, isStored, partial);
  if (refusals.length === 0) return classIds;
  // A class that was renamed without a tag is also the cause for each field of its type, so it comes first.
  const rank = ({ rule }: Refusal): number => (rule === "class-removed" ? 0 : 1);
  const sorted = [...refusals].sort((first, second) => rank(first) - rank(second));
  const lines = sorted.map(({ cause, fix }) => `\n- ${cause} ${fix}`).join("");
  throw new OzoneError(
    "OZONE_SCHEMA",
    `These classes cannot read what the database holds. Nothing was changed.${lines}`,
  );
}

export interface Reconciled {
  readonly classIds: Map<string, number>;
  readonly refusals: readonly Refusal[];
}

/** As `reconcile`, but gives its reasons to refuse as data. If there are any, the catalog must not be stored. */
export function attemptReconcile(
  catalog: Catalog,
  classes: readonly DeclaredClass[],
  isStored: (layout: number) => boolean,
  partial = false,
): Reconciled {
  return new Reconciliation(catalog, classes, isStored).run(partial);
}

class Reconciliation {
  private readonly classIds = new Map<string, number>();
  private readonly claimed = new Set<number>();
  private readonly layoutsByClass = new Map<number, number[]>();
  private readonly refusalsByCause = new Map<string, Refusal>();

  constructor(
    private readonly catalog: Catalog,
    private readonly classes: readonly DeclaredClass[],
    private readonly isStored: (layout: number) => boolean,
  ) {
    catalog.layouts.forEach(({ classId, unused }, index) => {
      if (!unused) this.layoutsByClass.set(classId, [...this.layoutsOf(classId), index + 1]);
    });
  }

  run(partial: boolean): Reconciled {
    const namesBefore = this.catalog.classes.map(({ name }) => name);
    // Renames go first, because another class may have taken the old name.
    const renames = this.classes.map((declared) => ({ declared, oldName: this.pendingRename(declared) }));
    for (const { declared, oldName } of renames) {
      const classId = oldName === undefined ? 0 : this.find(oldName, declared.kind, false);
      if (classId > 0) this.claim(declared, classId);
    }
    for (const declared of this.classes) this.enter(declared);
    followTakenNames(this.catalog, namesBefore);
    const chains = new Map(this.classes.map((each) => [this.idOf(each), each.chain.map((link) => this.idOf(link))]));
    widenLostAncestors(this.catalog, chains, (classId) => this.layoutsOf(classId).some((id) => this.isStored(id)));
    // Every class gets its layout before any is checked, since checks follow the new inheritance.
    const steps = this.classes.map((declared) => ({ declared, previous: this.layOut(declared) }));
    for (const { declared, previous } of steps) this.check(declared, previous);
    this.catalog.classes.forEach((entry, index) => {
      if (!partial && !this.claimed.has(index + 1)) this.remove(entry, index + 1);
    });
    return { classIds: this.classIds, refusals: [...this.refusalsByCause.values()] };
  }

  private layoutsOf(classId: number): number[] {
    return this.layoutsByClass.get(classId) ?? [];
  }

  private idOf(declared: { name: string }): number {
    return this.classIds.get(declared.name) as number;
  }

  /** The id of the unclaimed class of that name, or 0. */
  private find(name: string, kind: CatalogClass["kind"], removed: boolean): number {
    const matches = (entry: CatalogClass, index: number): boolean =>
      entry.name === name && entry.kind === kind && entry.removed === removed && !this.claimed.has(index + 1);
    return this.catalog.classes.findIndex(matches) + 1;
  }

  private claim(declared: DeclaredClass, classId: number): void {
    const entry = classAt(this.catalog, classId);
    if (entry.name !== declared.name) entry.formerNames.push(entry.name);
    Object.assign(entry, {
      name: declared.name,
      renamedFrom: declared.renamedFrom,
      methods: declared.methods,
      removed: false,
    });
    this.classIds.set(declared.name, classId);
    this.claimed.add(classId);
  }

  private pendingRename({ name, kind, renamedFrom }: DeclaredClass): string | undefined {
    if (renamedFrom.length === 0) return undefined;
    const applied = this.catalog.classes[this.find(name, kind, false) - 1]?.renamedFrom;
    const isPending = (oldName: string): boolean => !applied?.includes(oldName) && this.find(oldName, kind, false) > 0;
    return likeliest(renamedFrom.filter(isPending), this.classes);
  }

  private enter(declared: DeclaredClass): void {
    if (this.classIds.has(declared.name)) return;
    const { name, kind } = declared;
    this.claim(
      declared,
      this.find(name, kind, false) || this.find(name, kind, true) || this.catalog.classes.push(newClass(name, kind)),
    );
  }

  /** Gives the class its current layout, and returns the one that it had before. */
  private layOut(declared: DeclaredClass): Layout | undefined {
    const classId = this.idOf(declared);
    const entry = classAt(this.catalog, classId);
    const chain = declared.chain.map((link) => ({ classId: this.idOf(link), version: link.version }));
    // After a release is rolled back, the class continues from its own version and not from the newer one.
    const isNewer = (layout: Layout): boolean =>
      chain.some((link) => (versionIn(layout, link.classId) ?? 0) > link.version);
    const previousId = this.layoutsOf(classId).findLast((id) => !isNewer(layoutAt(this.catalog, id)));
    const previous = previousId === undefined ? undefined : layoutAt(this.catalog, previousId);
    const layout: Layout = { classId, chain, fields: this.numberFields(declared, previous), unused: false };
    const isSame =
      previousId && isDeepStrictEqual(layout, previous) && keepsExactTypes(this.catalog, declared, previousId);
    entry.layout = isSame ? previousId : this.catalog.layouts.push(layout);
    learnExactTypes(this.catalog, declared, classId);
    return previous;
  }

  private numberFields(declared: DeclaredClass, previous: Layout | undefined): LayoutField[] {
    const before = new Map(previous?.fields.map((field) => [field.name, field]));
    const free = new Map(before);
    const renamed = new Map<string, LayoutField | undefined>();
    for (const { name, renamedFrom = [] } of declared.fields) {
      const isPending = (oldName: string): boolean =>
        !before.get(name)?.renamedFrom.includes(oldName) && free.has(oldName);
      const oldName = likeliest(renamedFrom.filter(isPending), declared.fields);
      if (oldName === undefined) continue;
      renamed.set(name, free.get(oldName));
      free.delete(oldName);
    }
    return declared.fields.map((field) => {
      const { name, scope, schema, entries = false, renamedFrom = [] } = field;
      const known = renamed.get(name) ?? free.get(name);
      const initial = known ? known.initial : previous && encodedInitial(field);
      const id = known?.id ?? this.catalog.nextFieldId++;
      return { id, name, scope, schema, entries, renamedFrom, ...(initial && { initial }) };
    });
  }

  private check(declared: DeclaredClass, previous: Layout | undefined): void {
    const classId = this.idOf(declared);
    const currentId = classAt(this.catalog, classId).layout;
    const current = layoutAt(this.catalog, currentId);
    const guesses = previous ? undeclaredRenames(declared, current, previous) : [];
    for (const id of this.layoutsOf(classId)) {
      if (id === currentId) continue;
      this.refuseIfStored(id, [...guesses, ...unreadable(this.catalog, declared, current, id)]);
    }
  }

  private remove(entry: CatalogClass, classId: number): void {
    entry.removed = true;
    for (const id of this.layoutsOf(classId)) {
      const wasCodec = isCodec(layoutAt(this.catalog, id));
      this.refuseIfStored(id, [wasCodec ? missingCodec(entry) : missingClass(entry)]);
    }
  }

  private refuseIfStored(layout: number, problems: Refusal[]): void {
    if (problems.length === 0) return;
    if (this.isStored(layout)) for (const problem of problems) this.refusalsByCause.set(problem.cause, problem);
    else layoutAt(this.catalog, layout).unused = true;
  }
}

/** Of several former names that are all present, the one that nothing else uses now is the one that was meant. */
function likeliest(oldNames: readonly string[], declared: readonly { name: string }[]): string | undefined {
  return oldNames.findLast((oldName) => !declared.some(({ name }) => name === oldName)) ?? oldNames.at(-1);
}

function encodedInitial({ initial }: DeclaredField): Buffer | undefined {
  try {
    return initial && encodePlain(initial(), "An initial value");
  } catch {
    // It makes a database object or an instance of a value class, which only a call can do.
    return undefined;
  }
}
