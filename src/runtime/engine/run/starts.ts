/** Tells whether a field that came back still has the value that it started with, whatever its initializer gave. */

import { createHash } from "node:crypto";
import type { Start } from "../../catalog/index.js";
import { Encoder, Reference } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import { cellOf } from "../objects/link.js";
import { Entries } from "../shells/entries.js";
import { shellOf } from "../shells/shell.js";
import type { Workspace } from "./workspace.js";

/** The run's new objects must have their ids. */
export function startOf(run: Workspace, value: unknown): Start {
  const cells = new Set<Cell>();
  const meet = (cell: Cell): unknown => cell.newborn && cells.add(cell);
  const digest = digestOf(run, value, meet);
  // The set grows as new objects lead to others.
  const madeDigest = digestOfObjects(run, cells, meet);
  return { digest, made: [...cells].map(({ id, classId }) => [id, classId]), madeDigest };
}

/** It looks only at the value, and not into the objects that this refers to. */
export function hasSameValue(run: Workspace, value: unknown, { digest }: Start): boolean {
  return digestOf(run, value) === digest;
}

export function isAsItStarted(run: Workspace, value: unknown, start: Start | undefined): boolean {
  if (start === undefined || !hasSameValue(run, value, start)) return false;
  const cells = start.made.map(([id, classId]) => run.space.cache.cellFor(id, classId));
  return cells.every((cell) => run.stateOf(cell) !== null) && digestOfObjects(run, cells) === start.madeDigest;
}

function digestOfObjects(run: Workspace, cells: Iterable<Cell>, meet?: (cell: Cell) => void): string {
  const digests: string[] = [];
  for (const cell of cells) {
    const values = cell.type.fields.map(({ name }) => {
      const value: unknown = Reflect.get(shellOf(cell), name);
      return value instanceof Entries ? value.items.map((_, index) => value.peek(index)) : value;
    });
    for (const value of values) digests.push(digestOf(run, value, meet));
  }
  return digests.length === 0 ? "" : digestOf(run, digests);
}

/** It leaves layouts and transient fields out, since they change by themselves. */
function digestOf(run: Workspace, value: unknown, meet?: (cell: Cell) => void): string {
  const encoder = new Encoder({
    identify(object) {
      const cell = cellOf(object);
      if (cell !== undefined) meet?.(cell);
      const type = cell === undefined ? run.space.schema.typeOf(object) : undefined;
      const codec = cell || type ? undefined : run.space.schema.codecs.of(object);
      if (codec)
        return { layout: run.space.schema.ofLayout(codec.layout).classId, fieldsOf: () => codec.fieldsOf(object) };
      // What cannot be stored is refused with a better message when the field is.
      if (type === undefined) return new Reference(cell?.id ?? 0, 0);
      const stored = Object.entries(object).filter(([key]) => type.fields.some(({ name }) => name === key));
      return { layout: type.classId, fieldsOf: () => Object.fromEntries(stored) };
    },
  });
  try {
    return createHash("sha256")
      .update(encoder.encode(value, "A field", 1).toBuffer())
      .digest("base64")
      .slice(0, 16);
  } catch {
    return "";
  }
}
