import { OzoneError } from "../../../errors.js";
import { defineOwn, Packed, Reference } from "../../codec/index.js";
import { CELL_BYTES } from "../objects/cache.js";
import { type Cell, NO_SLOTS } from "../objects/cell.js";
import { cellOf } from "../objects/link.js";
import { doDeferred, finishConstruction } from "../shells/construction.js";
import { Entries } from "../shells/entries.js";
import { OzoneObject } from "../shells/ozone-object.js";
import { addAccessors, shellOf } from "../shells/shell.js";
import { copyValues } from "./value-copy.js";
import type { Workspace } from "./workspace.js";

/** Both cover an object's own values and its parts: the nodes that its entries lead to. */

export function copyOf(run: Workspace, original: Cell): object {
  const { type } = original;
  const advice = type.definition.insteadOfCopy;
  if (advice) throw new OzoneError("OZONE_BAD_ARGUMENT", `copyObject cannot copy ${original.label}. ${advice}`);
  const source = shellOf(original) as Record<string, unknown>;
  doDeferred(source);
  const values = copyValues(
    run,
    type.fields.map(({ name }) => source[name]),
  );
  const copy: object = Reflect.construct(OzoneObject, [], type.definition.class as new () => object);
  type.fields.forEach(({ name }, slot) => {
    const value = values[slot];
    defineOwn(copy, name, value instanceof Entries ? copyEntries(run, value) : value);
  });
  for (const { name, initial } of type.transients) defineOwn(copy, name, initial?.(copy));
  finishConstruction(copy);
  return copy;
}

function copyEntries(run: Workspace, { items }: Entries<unknown>): Entries<unknown> {
  return Entries.of(
    items.map((item) => {
      const part = partIn(run, item);
      if (part !== undefined) return copyOf(run, run.touch(part));
      const isLive = typeof item === "object" && !(item instanceof Packed || item instanceof Reference);
      return isLive ? copyValues(run, [item])[0] : item;
    }),
  );
}

export function remove(run: Workspace, first: Cell): void {
  const pending = [first];
  for (const next of pending) {
    const cell = run.touch(next);
    const object = shellOf(cell) as Record<string, unknown>;
    for (const { name, entries } of cell.type.fields) {
      for (const item of entries ? (object[name] as Entries<unknown>).items : []) {
        const part = partIn(run, item);
        if (part !== undefined) pending.push(part);
      }
    }
    markDeleted(run, cell);
  }
}

function markDeleted(run: Workspace, cell: Cell): void {
  // Its deletion is written when the run ends, like any other change.
  if (cell.run !== run) run.enter(cell, cell.values);
  run.entersAll = true;
  run.deleted ??= new Set();
  run.deleted.add(cell);
  // Its accessors now go through `touch`, which refuses it.
  cell.run = undefined;
  cell.readyFor = 0;
  if (cell.newborn) {
    if (!Object.isSealed(cell.object)) addAccessors(cell.object as object, cell);
    return;
  }
  // Deleting a collection must not need memory for all of it.
  cell.base = cell.values = NO_SLOTS;
  run.charge(Math.min(0, CELL_BYTES - cell.size));
  run.space.cache.setState(cell, undefined);
}

function partIn(run: Workspace, item: unknown): Cell | undefined {
  if (typeof item !== "object" || item === null) return undefined;
  if (item instanceof Reference) {
    const { schema, cache } = run.space;
    return schema.ofClass(item.classId).kind === "part" ? cache.cellFor(item.id, item.classId) : undefined;
  }
  const cell = cellOf(item);
  return cell?.type.kind === "part" ? cell : undefined;
}
