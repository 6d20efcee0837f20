import { getHeapStatistics } from "node:v8";
import { OzoneError } from "../../../errors.js";
import { announce, HEAP_BYTES, hasRoom, heapFull } from "../../../heap.js";
import { HARMLESS_BYTES, Packed, type Slots } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";

/** Roughly the memory of one container in a copy of a template. */
export const CONTAINER_BYTES = 96;
/** Roughly how much larger a value is in memory than encoded. */
const OPENED_BYTES_FACTOR = 6;

/** The real heap is looked at after this many bytes, where each charge counts for some. */
const BYTES_BETWEEN_SAMPLES = 2 * HARMLESS_BYTES;
const BYTES_OF_A_CHARGE = 256;
/** How often a large object's bytes are copied outside the heap, on their way from the store to a reply and back. */
const PASSING_COPIES = 10;
/** A run that has grown by less is not what fills the heap. */
const BLAMELESS_GROWTH = HEAP_BYTES / 32;

/** Counts the memory that one run uses, by estimate. */
export class MemoryBudget {
  private bytes = 0;
  private unsampled = 0;
  private leastHeap: number | undefined = undefined;
  /** What its one large object takes. That is not counted, or an object could be stored and never be used again. */
  private exempt = 0;

  constructor(
    private readonly limit: number,
    private readonly entered: readonly Cell[],
  ) {}

  /**
   * Gives the error once the budget is spent.
   * @param cell The object that the bytes are for, if it has not been entered.
   */
  charge(bytes: number, cell?: Cell): OzoneError | undefined {
    this.bytes += bytes;
    this.unsampled += bytes + BYTES_OF_A_CHARGE;
    if (this.bytes - this.exempt > this.limit && !this.exemptLargest(cell)) return overspent(this.limit);
    return this.unsampled > BYTES_BETWEEN_SAMPLES && this.fillsHeap(bytes) ? heapFull() : undefined;
  }

  /** Says whether that is enough. */
  private exemptLargest(unentered: Cell | undefined): boolean {
    for (const cell of unentered ? [unentered] : this.entered) {
      const bytes = cell.size + openedBytes(cell === unentered ? (cell.state ?? []) : cell.base);
      if (bytes > this.limit / 4) this.exempt = Math.max(this.exempt, bytes);
    }
    return this.bytes - this.exempt <= this.limit || (unentered !== undefined && this.exemptLargest(undefined));
  }

  /** Estimates can be far too low, and miss what a method makes, so a busy run looks at the real heap too. */
  private fillsHeap(bytes: number): boolean {
    this.unsampled = 0;
    if (bytes > HARMLESS_BYTES) announce(PASSING_COPIES * bytes);
    const used = getHeapStatistics().used_heap_size;
    this.leastHeap = Math.min(this.leastHeap ?? used, used);
    return used - this.leastHeap > BLAMELESS_GROWTH && !hasRoom(0);
  }
}

/** What decoding counts for. A large value has been counted with its object, and the decoder asks the heap itself. */
export function unpackedBytes({ length }: Packed): number {
  return length > HARMLESS_BYTES ? 0 : OPENED_BYTES_FACTOR * length;
}

/** The most that opening all of a state counts for. */
function openedBytes(slots: Slots): number {
  let bytes = 0;
  for (const slot of slots) {
    if (Array.isArray(slot)) bytes += openedBytes(slot);
    else if (slot instanceof Packed)
      bytes += Math.max(unpackedBytes(slot), CONTAINER_BYTES * (slot.template?.length ?? 0));
  }
  return bytes;
}

function overspent(limit: number): OzoneError {
  return new OzoneError(
    "OZONE_LIMIT",
    `The call needs more than ${limit} bytes of memory, and was undone. ` +
      "Split the work over several calls, or raise the option maxCallSize.",
  );
}
