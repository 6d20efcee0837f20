/** Holds the changed fields of a strict class to their types. What a call leaves as it was is never refused. */

import { OzoneError } from "../../../errors.js";
import { Packed, Reference, type Slots } from "../../codec/index.js";
import type { FieldCheck } from "../arguments/checker.js";
import type { Field } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { shellOf } from "../shells/shell.js";
import { loadedChecker } from "./shared-checker.js";
import { sameSlot } from "./state-capture.js";
import { sameValue } from "./value-copy.js";
import type { Workspace } from "./workspace.js";

const checks = new WeakMap<Field, FieldCheck>();

/** For an object whose state is about to become `state`. An upgrade knows better what it changed, and asks itself. */
export function checkChangedFields(run: Workspace, cell: Cell, state: Slots): void {
  if (cell.upgrading) return;
  const { base, newborn, type } = cell;
  // Fields that share structure have `undefined` in their slots, and are together in the last.
  const hasSameShared = state.length === base.length && sameSlot(state.at(-1), base.at(-1));
  for (let slot = 0; slot < type.fields.length; slot++) {
    if (!newborn && sameSlot(state[slot], base[slot]) && (hasSameShared || state[slot] !== undefined)) continue;
    checkField(cell, slot, (value) => !newborn && isStoredIn(run, base, type.slotCount, slot, value));
  }
}

/** @param isUnchanged It is slow, so it is asked only of a value that the type forbids. */
export function checkField(cell: Cell, slot: number, isUnchanged: (value: unknown) => boolean): void {
  const field = cell.type.fields[slot] as Field;
  if (field.entries) return;
  let check = checks.get(field);
  if (check === undefined) {
    check = loadedChecker().compileField(field);
    checks.set(field, check);
  }
  const value: unknown = Reflect.get(shellOf(cell), field.name);
  const problem = check(value);
  if (problem === undefined || isUnchanged(value)) return;
  throw new OzoneError("OZONE_UNSTORABLE", `${cell.type.fieldLabels[slot]}${problem}. The call was undone.`);
}

/** Whether a slot of a state that has `count` slots, apart from the shared one, holds a value like this one. */
export function isStoredIn(run: Workspace, state: Slots, count: number, slot: number, value: unknown): boolean {
  const stored = (state.length > count ? run.openShared(state) : state)[slot];
  if (stored instanceof Reference) return run.objectAt(stored.id, stored.classId) === value;
  return sameValue(run, stored instanceof Packed ? run.unpack(stored) : stored, value);
}
