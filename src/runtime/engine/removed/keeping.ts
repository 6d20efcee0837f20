import {
  type Catalog,
  classAt,
  comesBackAs,
  hasKeptSlot,
  isStillKept,
  KEPT,
  type Kept,
  keepOnly,
  type LayoutField,
  layoutAt,
  type RemovedField,
} from "../../catalog/index.js";
import { encodeSlots, type InstanceType, type Slots } from "../../codec/index.js";
import type { StoredRecord } from "../../store/index.js";
import type { Earlier } from "../classes/migration.js";
import type { ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { shellOf } from "../objects/shell.js";
import type { Run } from "../run/run.js";
import { hasSameValue, startOf } from "./starts.js";

/** A field that has come back. */
export interface Return {
  readonly slot: number;
  readonly field: LayoutField;
  /** What it was each time that it was removed, latest first. */
  readonly removals: readonly RemovedField[];
}

/**
 * What a class has while it keeps the values of removed fields. In memory each of its objects has one more slot, with no
 * accessor, and a run remembers them beside each instance of a value class. Only what has any is stored in `layout`.
 */
export class Keeping {
  readonly returns: readonly Return[];

  private readonly removed: readonly RemovedField[];
  private readonly slot: number;

  constructor(
    private readonly catalog: Catalog,
    private readonly type: ObjectType,
    readonly layout: number,
  ) {
    this.slot = type.fields.length;
    this.removed = classAt(catalog, type.classId).removedFields?.filter(isStillKept) ?? [];
    this.returns = layoutAt(catalog, type.layout).fields.flatMap((field, slot) => {
      const removals = this.removed.filter((removed) => comesBackAs(removed, field)).reverse();
      return removals.length === 0 ? [] : [{ slot, field, removals }];
    });
  }

  /** For a record that needs no upgrade. */
  stateFrom(slots: Slots, layout: number): Slots {
    return hasKeptSlot(layoutAt(this.catalog, layout)) ? slots : slots.toSpliced(this.slot, 0, undefined);
  }

  recordOf(state: Slots): StoredRecord {
    const { layout, subject } = this.type;
    return state.length === this.slot + 1 && state[this.slot] === undefined
      ? { layout, state: encodeSlots(state.slice(0, -1), subject) }
      : { layout: this.layout, state: encodeSlots(state, subject) };
  }

  /** How to write an instance of a value class that has kept values. */
  instanceType(run: Run, kept: Kept, plain: InstanceType): InstanceType {
    return {
      layout: this.layout,
      fieldsOf: (instance) => {
        this.noteChanges(run, instance, kept);
        return { ...plain.fieldsOf(instance), [KEPT]: kept };
      },
    };
  }

  /** The run's copy of an object's kept values. */
  open(run: Run, cell: Cell): Kept | undefined {
    const value = cell.values[this.slot] as object | undefined;
    return value && (run.openField(cell, this.slot, value) as Kept);
  }

  /** What an object or a value keeps after its upgrade. */
  carryOver(run: Run, { layout, values }: Earlier, target: object): Kept | undefined {
    const kept: Kept = (values.get(KEPT) as Kept | undefined) ?? new Map();
    const { fields } = layoutAt(this.catalog, layout);
    const isWanted = (id: number): boolean => this.removed.some((removed) => removed.id === id && isStillKept(removed));
    for (const { id, name } of fields) {
      if (isWanted(id)) kept.set(id, { ...kept.get(id), layout, ...(values.has(name) && { value: values.get(name) }) });
    }
    if (keepOnly(kept, isWanted) === undefined) return undefined;
    for (const { field, removals } of this.returns) {
      if (fields.some(({ id }) => id === field.id) || !removals.some(({ id }) => kept.has(id))) continue;
      // What the hooks make of it is part of how it starts.
      run.extras.lastWork.push(() => kept.set(field.id, { start: startOf(run, Reflect.get(target, field.name)) }));
    }
    return kept;
  }

  /** An assignment counts as a change whatever its value, but does not make its call one that writes. */
  noteAssignment(run: Run, cell: Cell, slot: number): void {
    const id = this.returns.find((each) => each.slot === slot)?.field.id;
    const kept = id === undefined || cell.upgrading ? undefined : this.open(run, cell);
    const entry = kept?.get(id as number);
    if (entry === undefined || run.extras.states.has(entry)) return;
    run.extras.states.set(entry, true);
    run.extras.lastWork.push(() => kept?.delete(id as number));
  }

  /** For an object that is about to be written. Says whether its kept values have changed. */
  noteWrite(run: Run, cell: Cell): boolean {
    const kept = this.returns.length === 0 || cell.newborn ? undefined : this.open(run, cell);
    return kept !== undefined && this.noteChanges(run, shellOf(cell), kept);
  }

  /** A change stands even if a later one brings the first value back. */
  private noteChanges(run: Run, holder: object, kept: Kept): boolean {
    const { size } = kept;
    for (const { field } of this.returns) {
      const start = kept.get(field.id)?.start;
      if (start && !hasSameValue(run, Reflect.get(holder, field.name), start)) kept.delete(field.id);
    }
    return kept.size < size;
  }
}
