import { OzoneError } from "../../../errors.js";
import { HEAP_BYTES } from "../../../heap.js";
import { encodeSlots, footprintOf, HARMLESS_BYTES, Packed } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import type { Settlement } from "./settlement.js";

/** What Node and Ozone take by themselves, which matters in a small heap. */
const IDLE_BYTES = 24 * 2 ** 20;
/** An embedded caller must have room for a value twice: for the one that it stored, and the one that it reads. */
const MAX_FOOTPRINT = Math.min(0.4 * HEAP_BYTES, (HEAP_BYTES - IDLE_BYTES) / 2);

/** Refuses to commit with a record or a result that a heap like this one could not decode. */
export function requireReadable({ result, realWrite, writes }: Settlement, entered: readonly Cell[]): void {
  if (realWrite !== undefined && !(result instanceof Packed) && isTooLarge(result))
    throw tooLarge("The result", result);
  for (const { id, type, record } of writes) {
    if (record === undefined || record.isDeferred || !isTooLarge(record.state)) continue;
    // An object that a larger heap has stored can still be changed.
    const before = entered.find((cell) => cell.id === id)?.base;
    if (before === undefined || !isTooLarge(encodeSlots(before, type.subject)))
      throw tooLarge(type.subject, record.state);
  }
}

function isTooLarge(bytes: Buffer): boolean {
  return bytes.length > HARMLESS_BYTES && footprintOf(bytes) > MAX_FOOTPRINT;
}

function tooLarge(subject: string, bytes: Buffer): OzoneError {
  const [needed, most] = [footprintOf(bytes), MAX_FOOTPRINT].map((size) => Math.ceil(size / 2 ** 20));
  return new OzoneError(
    "OZONE_LIMIT",
    `${subject} would take about ${needed} MiB of memory to read, and this heap allows ${most} MiB, so the call was ` +
      "undone. Keep the values in a collection, or give Node more with --max-old-space-size.",
  );
}
