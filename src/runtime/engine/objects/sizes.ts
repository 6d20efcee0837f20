import { Packed, type Slots } from "../../codec/index.js";

/** Estimates for 64-bit V8: a cell with its place in the map and its shell, and the things that a slot can hold. */
export const CELL_BYTES = 288;
const LIST_BYTES = 48;
const SLOT_BYTES = 8;
const BOX_BYTES = 24;
/** A reference can keep a retired cell alive. */
const REFERENCE_BYTES = 96;

/** What a number or a reference counts for when stored. */
export const SMALL_VALUE_BYTES = 6;

/** The entries of a collection's node, which remember their measures so that a change need only add the difference. */
export interface EntryList extends Slots {
  size?: number;
  weight?: number;
}

/** Roughly the memory that a state takes. Its bytes are never three times as many. */
export function sizeOf(slots: Slots): number {
  let size = LIST_BYTES;
  for (const slot of slots) size += sizeOfSlot(slot);
  return size;
}

export function sizeOfSlot(slot: unknown): number {
  if (typeof slot === "string") return SLOT_BYTES + BOX_BYTES + 2 * slot.length;
  if (typeof slot === "number") return (slot | 0) === slot ? SLOT_BYTES : SLOT_BYTES + BOX_BYTES;
  if (typeof slot === "bigint") return SLOT_BYTES + BOX_BYTES + slot.toString(16).length / 2;
  if (typeof slot !== "object" || slot === null) return SLOT_BYTES;
  if (Array.isArray(slot)) return SLOT_BYTES + measured(slot).size;
  return SLOT_BYTES + (slot instanceof Packed ? slot.size : REFERENCE_BYTES);
}

/** Roughly how many bytes a slot takes when stored. */
export function weightOfSlot(slot: unknown): number {
  return typeof slot === "string" || slot instanceof Packed ? slot.length + 2 : SMALL_VALUE_BYTES;
}

export function measured(list: EntryList): Required<EntryList> {
  if (list.size === undefined) measureChange(list, NO_ENTRIES, 0, 0);
  return list as Required<EntryList>;
}

/** Measures a list that is like `base` in so many entries at its start and at its end. */
export function measureChange(list: EntryList, base: Slots, sameAtStart: number, sameAtEnd: number): void {
  let { size, weight } = measured(base);
  for (let index = sameAtStart; index < base.length - sameAtEnd; index++) {
    size -= sizeOfSlot(base[index]);
    weight -= weightOfSlot(base[index]);
  }
  for (let index = sameAtStart; index < list.length - sameAtEnd; index++) {
    size += sizeOfSlot(list[index]);
    weight += weightOfSlot(list[index]);
  }
  list.size = size;
  list.weight = weight;
}

export const NO_ENTRIES: EntryList = Object.assign([], { size: 2 * LIST_BYTES, weight: 0 });
