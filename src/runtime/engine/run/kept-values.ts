/** A run's dealings with the values of removed fields, for the classes that have a `Keeping`. */

import { KEPT, type Kept, keepOnly, layoutAt } from "../../catalog/index.js";
import type { InstanceType } from "../../codec/index.js";
import type { Keeping } from "../classes/keeping.js";
import type { Earlier } from "../classes/migration.js";
import type { Cell } from "../objects/cell.js";
import { shellOf } from "../shells/shell.js";
import { hasSameValue, startOf } from "./starts.js";
import type { Workspace } from "./workspace.js";

/** How to write an instance of a value class that has kept values. */
export function keepingInstanceType(run: Workspace, keeping: Keeping, kept: Kept, plain: InstanceType): InstanceType {
  return {
    layout: keeping.layout,
    fieldsOf(instance) {
      noteChanges(run, keeping, instance, kept);
      return { ...plain.fieldsOf(instance), [KEPT]: kept };
    },
  };
}

/** The run's copy of an object's kept values. */
export function openKept(run: Workspace, { slot }: Keeping, cell: Cell): Kept | undefined {
  const value = cell.values[slot] as object | undefined;
  return value && (run.openField(cell, slot, value) as Kept);
}

/** What an object or a value keeps after its upgrade. */
export function carryOver(
  run: Workspace,
  keeping: Keeping,
  { layout, values }: Earlier,
  target: object,
): Kept | undefined {
  const kept: Kept = (values.get(KEPT) as Kept | undefined) ?? new Map();
  const { fields } = layoutAt(run.space.schema.catalog, layout);
  for (const { id, name } of fields) {
    if (keeping.isWanted(id))
      kept.set(id, { ...kept.get(id), layout, ...(values.has(name) && { value: values.get(name) }) });
  }
  if (keepOnly(kept, (id) => keeping.isWanted(id)) === undefined) return undefined;
  for (const { field, removals } of keeping.returns) {
    if (fields.some(({ id }) => id === field.id) || !removals.some(({ id }) => kept.has(id))) continue;
    // What the hooks make of it is part of how it starts.
    run.extras.lastWork.push(() => kept.set(field.id, { start: startOf(run, Reflect.get(target, field.name)) }));
  }
  return kept;
}

/** An assignment counts as a change whatever its value, but does not make its call one that writes. */
export function noteAssignment(run: Workspace, keeping: Keeping, cell: Cell, slot: number): void {
  const id = keeping.returns.find((each) => each.slot === slot)?.field.id;
  const kept = id === undefined || cell.upgrading ? undefined : openKept(run, keeping, cell);
  const entry = kept?.get(id as number);
  if (entry === undefined || run.extras.states.has(entry)) return;
  run.extras.states.set(entry, true);
  run.extras.lastWork.push(() => kept?.delete(id as number));
}

/** For an object that is about to be written. Says whether its kept values have changed. */
export function noteWrite(run: Workspace, keeping: Keeping, cell: Cell): boolean {
  const kept = keeping.returns.length === 0 || cell.newborn ? undefined : openKept(run, keeping, cell);
  return kept !== undefined && noteChanges(run, keeping, shellOf(cell), kept);
}

/** A change stands even if a later one brings the first value back. */
function noteChanges(run: Workspace, keeping: Keeping, holder: object, kept: Kept): boolean {
  const { size } = kept;
  for (const { field } of keeping.returns) {
    const start = kept.get(field.id)?.start;
    if (start && !hasSameValue(run, Reflect.get(holder, field.name), start)) kept.delete(field.id);
  }
  return kept.size < size;
}
