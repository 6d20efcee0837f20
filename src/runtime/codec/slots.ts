import { ByteReader, malformed } from "./byte-reader.js";
import { ByteWriter } from "./byte-writer.js";
import { isWorthRemembering, noteEncoded, writeEntries } from "./entry-list.js";
import { Packed } from "./packed.js";
import { Reference } from "./reference.js";
import { readScalar, writeReference, writeScalar } from "./scalars.js";
import { Tag } from "./tags.js";

/**
 * An object's state with its containers left encoded. Each slot is a primitive, a `Reference`, a `Packed` or, for
 * the entries of a collection's node, another list of slots. Its bytes are an ordinary array to `decode`.
 */
export type Slots = unknown[];

const SMALL_RECORD_BYTES = 8192;

export function encodeSlots(slots: Slots, subject: string): Buffer {
  const writer = new ByteWriter(subject);
  writer.byte(Tag.array);
  writer.varint(slots.length);
  for (const slot of slots) writeSlot(writer, slot);
  return writer.toBuffer();
}

export function decodeSlots(bytes: Buffer): Slots {
  // Strings that are cut from the record keep all of it alive, which matters only if it is large.
  const reader = new ByteReader(bytes, bytes.length <= SMALL_RECORD_BYTES ? bytes.toString("latin1") : undefined);
  if (reader.byte() !== Tag.array) throw malformed("an object's state is not a list");
  const slots = readSlots(reader, true);
  reader.expectEnd();
  return slots;
}

/** The same state, with nothing of what its references and packed values have come to hold. */
export function bareCopy(slots: Slots): Slots {
  return slots.map((slot) => {
    if (slot instanceof Reference) return new Reference(slot.id, slot.classId);
    if (slot instanceof Packed) return new Packed(slot.data);
    return Array.isArray(slot) ? bareCopy(slot) : slot;
  });
}

function writeSlot(writer: ByteWriter, slot: unknown): void {
  if (writeScalar(writer, slot)) return;
  if (Array.isArray(slot)) {
    writer.byte(Tag.array);
    writer.varint(slot.length);
    writeEntries(writer, slot, writeSlot);
  } else if (slot instanceof Packed) {
    writer.byte(Tag.packed);
    writer.text(slot.data, "latin1");
  } else writeReference(writer, slot as Reference);
}

function readSlots(reader: ByteReader, outermost: boolean): Slots {
  const slots: Slots = new Array(reader.count());
  const { remaining } = reader;
  for (let index = 0; index < slots.length; index++) {
    const tag = reader.byte();
    if (tag === Tag.reference) slots[index] = new Reference(reader.varint(), reader.varint());
    else if (tag === Tag.packed) slots[index] = new Packed(reader.text("latin1"));
    else if (tag === Tag.array && outermost) slots[index] = readSlots(reader, false);
    else slots[index] = readScalar(reader, tag);
  }
  const encoded =
    !outermost && isWorthRemembering(slots, remaining - reader.remaining) ? reader.latin1Since(remaining) : undefined;
  if (encoded !== undefined) noteEncoded(slots, encoded);
  return slots;
}
