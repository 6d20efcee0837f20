import { unboxed } from "../../../hidden-classes.js";
import { identityOf, Reference, type Slots } from "../../codec/index.js";
import type { ObjectType } from "../classes/object-type.js";
import type { Cohort } from "./cohort.js";

export const NO_SLOTS: Slots = [];

/**
 * The engine's side of one object. It is also a `Reference`, so a slot that has been followed once points straight
 * at its target.
 */
export class Cell extends Reference {
  /** What methods see: a shell, made on first need, or the instance that `new` made. */
  object: object | undefined = undefined;
  /** What that takes beyond an ordinary shell. */
  extraShellBytes = 0;

  /** The number of the run for which `values` is ready. */
  readyFor = 0;
  /** The run that has entered it, and so owns `base` and `values`. One that only reads its slots need not. */
  run: object | undefined = undefined;
  /** The state that the run started from. */
  base: Slots = NO_SLOTS;
  /** The state itself until the run opens or assigns something, and from then on a copy that also holds live values. */
  values: unknown[] = NO_SLOTS;

  /** The committed state, which is never changed: `undefined` until it is loaded, `null` if the object is gone. */
  state: Slots | null | undefined = undefined;
  /** Its estimated share of the cache, in bytes. */
  size = 0;
  /** The number of the last run that used it, or 0 if none has since the cache last looked. */
  usedBy = 0;
  /** It has left the cache. Whoever still points at it must look the id up again. */
  retired = false;
  /** It was made with `new` in `run`. Its id is 0 until something needs one. */
  newborn = false;
  /** While it is newborn: the number of the last encoding that met it. */
  reachedBy = 0;
  /** While it is being upgraded: its unfinished values, as the upgrades of other objects get to see them. */
  upgrading: unknown[] | undefined = undefined;

  /** The values of its transient fields between runs, which last as long as their cohort. */
  transients: unknown[] | undefined = undefined;
  cohort: Cohort | undefined = undefined;

  constructor(
    id: number,
    readonly type: ObjectType,
  ) {
    super(unboxed(id), type.classId);
  }

  get label(): string {
    return this.id === 0 ? `A new ${this.type.name}` : `${this.type.name} ${identityOf(this.id)}`;
  }
}
