import type { ByteWriter } from "./byte-writer.js";
import { Packed } from "./packed.js";
import { Tag } from "./tags.js";

/** Estimates for 64-bit V8. A reference can keep a small object of the engine's alive. */
const BYTES = { list: 48, slot: 8, box: 24, reference: 96, notes: 160 };
/** What a number or a reference counts for when stored. */
export const SMALL_VALUE_WEIGHT = 6;
/** A shorter list is as quick to encode again. */
const MIN_REMEMBERED_ENTRIES = 16;
const MAX_REMEMBERED_BYTES = 16 * 1024;

/** The entries of a collection's node. Their notes pass from version to version, so a change costs only its difference. */
export interface EntryList extends Array<unknown> {
  notes?: Notes;
}

interface Notes {
  /** Roughly its memory, and its bytes when stored. */
  readonly size: number;
  readonly weight: number;
  /** The bytes of the entries of this version, or of an earlier one that had `count` of them. */
  readonly encoded: string | undefined;
  readonly count: number;
  /** So many entries at each end are still those that were encoded. */
  readonly sameAtStart: number;
  readonly sameAtEnd: number;
}

const NOTES_OF_NONE = notes(BYTES.list + BYTES.notes, 0, undefined, 0);

/** Roughly the memory that a list of slots takes. Its bytes are never three times as many. */
export function sizeOf(slots: readonly unknown[]): number {
  let size = BYTES.list;
  for (const slot of slots) size += Array.isArray(slot) ? notesOf(slot).size + notesOf(slot).weight : sizeOfSlot(slot);
  return size;
}

function sizeOfSlot(slot: unknown): number {
  if (typeof slot === "number") return (slot | 0) === slot ? BYTES.slot : BYTES.slot + BYTES.box;
  if (typeof slot === "string") return BYTES.slot + BYTES.box + 2 * slot.length;
  if (typeof slot === "object" && slot !== null)
    return BYTES.slot + (slot instanceof Packed ? slot.size : BYTES.reference);
  return typeof slot === "bigint" ? BYTES.slot + BYTES.box + slot.toString(16).length / 2 : BYTES.slot;
}

export function weightOfSlot(slot: unknown): number {
  if (typeof slot === "string") return slot.length + 2;
  return typeof slot === "object" && slot instanceof Packed ? slot.length + 2 : SMALL_VALUE_WEIGHT;
}

export function notesOf(list: EntryList): Notes {
  return list.notes ?? noteChange(list, undefined, 0, 0);
}

/** Gives a list its notes, from those of the one that it is like in so many entries at each end. */
export function noteChange(
  list: EntryList,
  base: EntryList | undefined,
  sameAtStart: number,
  sameAtEnd: number,
): Notes {
  const before = base === undefined ? NOTES_OF_NONE : notesOf(base);
  let { size, weight } = before;
  for (let index = sameAtStart; base !== undefined && index < base.length - sameAtEnd; index++) {
    size -= sizeOfSlot(base[index]);
    weight -= weightOfSlot(base[index]);
  }
  for (let index = sameAtStart; index < list.length - sameAtEnd; index++) {
    size += sizeOfSlot(list[index]);
    weight += weightOfSlot(list[index]);
  }
  const [atStart, atEnd] = [Math.min(sameAtStart, before.sameAtStart), Math.min(sameAtEnd, before.sameAtEnd)];
  list.notes = notes(size, weight, before.encoded, before.count, atStart, atEnd);
  return list.notes;
}

export function noteEncoded(list: EntryList, encoded: string): void {
  const { size, weight } = notesOf(list);
  list.notes = notes(size, weight, encoded, list.length);
}

/** Copies the bytes of the entries that have not changed, which also spares looking at each. */
export function writeEntries(
  writer: ByteWriter,
  list: EntryList,
  write: (writer: ByteWriter, slot: unknown) => void,
): void {
  const { encoded = "", count, sameAtStart, sameAtEnd } = list.notes ?? NOTES_OF_NONE;
  if (sameAtStart === list.length && count === list.length) {
    writer.latin1(encoded);
    return;
  }
  const start = writer.size;
  const changeStart = sameAtStart === count ? encoded.length : skipSlots(encoded, 0, sameAtStart);
  const kept = Math.min(sameAtEnd, count - sameAtStart, list.length - sameAtStart);
  writer.latin1(encoded.slice(0, changeStart));
  for (let index = sameAtStart; index < list.length - kept; index++) write(writer, list[index]);
  if (kept > 0) writer.latin1(encoded.slice(skipSlots(encoded, changeStart, count - sameAtStart - kept)));
  if (isWorthRemembering(list, writer.size - start)) noteEncoded(list, writer.latin1From(start));
}

export function isWorthRemembering(list: EntryList, bytes: number): boolean {
  return list.length >= MIN_REMEMBERED_ENTRIES && bytes <= MAX_REMEMBERED_BYTES;
}

function notes(
  size: number,
  weight: number,
  encoded: string | undefined,
  count: number,
  sameAtStart = count,
  sameAtEnd = count,
): Notes {
  return { size, weight, encoded, count, sameAtStart, sameAtEnd };
}

/** For bytes that have been read or written before, and so are well formed. */
function skipSlots(encoded: string, start: number, count: number): number {
  let at = start;
  for (let left = count; left > 0; left--) {
    const tag = encoded.charCodeAt(at++);
    if (tag >= Tag.smallInteger || tag <= Tag.true) continue;
    if (tag === Tag.float) {
      at += 8;
      continue;
    }
    let value = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = encoded.charCodeAt(at++);
      value |= (byte & 0x7f) << shift;
    }
    if (tag === Tag.reference) while (encoded.charCodeAt(at++) >= 0x80);
    else if (tag > Tag.float) at += value;
  }
  return at;
}
