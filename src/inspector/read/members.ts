/** Any container inside an object, as members by position. */

import { partsOf } from "../../dump/values/index.js";
import { StoredInstance } from "../../runtime/catalog/index.js";
import { Reference } from "../../runtime/codec/index.js";

export interface Member {
  readonly position: number;
  /** Only the members of maps and objects have one. */
  readonly key?: unknown;
  readonly value: unknown;
}

export interface Members {
  readonly size: number;
  from(start: number): Iterable<Member>;
}

/** A run of holes, which is one member however long it is. */
export class Holes {
  constructor(readonly count: number) {}
}

/** `undefined` for a value that has none. */
export function membersOf(value: unknown): Members | undefined {
  if (Array.isArray(value)) return { size: value.length, from: (start) => elements(value, start) };
  if (value instanceof Map) return { size: value.size, from: (start) => skipping(value, start, true) };
  if (value instanceof Set) return { size: value.size, from: (start) => skipping(value.entries(), start, false) };
  if (ArrayBuffer.isView(value)) {
    const numbers = value as Float64Array;
    return { size: numbers.length, from: (start) => elements(numbers, start) };
  }
  if (!isContainer(value)) return undefined;
  const entries = Object.entries(value instanceof StoredInstance ? value.fields : value);
  return { size: entries.length, from: (start) => skipping(entries, start, true) };
}

function isContainer(value: unknown): value is object {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  return ![Reference, Date, RegExp, Holes].some((type) => value instanceof type);
}

/** Every reference in a value, nearest first. */
export function* referencesIn(root: unknown): Generator<Reference> {
  const containers = new Set<object>([[root]]);
  for (const container of containers) {
    for (const part of partsOf(container)) {
      if (part instanceof Reference) yield part;
      else if (isContainer(part)) containers.add(part);
    }
  }
}

function* elements(array: ArrayLike<unknown>, start: number): Generator<Member> {
  // An array with holes can be billions long, so the end of a run is found among its keys.
  let present: number[] | undefined;
  let cursor = 0;
  for (let position = start; position < array.length; ) {
    if (position in array) {
      yield { position, value: array[position++] };
      continue;
    }
    present ??= Object.keys(array).map(Number);
    while ((present[cursor] ?? array.length) < position) cursor++;
    const end = present[cursor] ?? array.length;
    yield { position, value: new Holes(end - position) };
    position = end;
  }
}

function* skipping(entries: Iterable<[unknown, unknown]>, start: number, keyed: boolean): Generator<Member> {
  let position = 0;
  for (const [key, value] of entries) {
    if (position >= start) yield keyed ? { position, key, value } : { position, value };
    position++;
  }
}
