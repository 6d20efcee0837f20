import {
  type Catalog,
  classAt,
  comesBackAs,
  hasKeptSlot,
  isStillKept,
  type LayoutField,
  layoutAt,
  type RemovedField,
} from "../../catalog/index.js";
import type { Slots } from "../../codec/index.js";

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
  readonly slot: number;

  private readonly removed: readonly RemovedField[];

  constructor(
    private readonly catalog: Catalog,
    type: { classId: number; layout: number; fields: readonly unknown[] },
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

  /** If not, the state is stored without its last slot, in the class's ordinary layout. */
  isNeededFor(state: Slots): boolean {
    return state.length !== this.slot + 1 || state[this.slot] !== undefined;
  }

  isWanted(fieldId: number): boolean {
    return this.removed.some((removed) => removed.id === fieldId && isStillKept(removed));
  }
}
