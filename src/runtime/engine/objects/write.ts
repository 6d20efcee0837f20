import { encodeSlots, MAX_TEMPLATE_LENGTH, type Slots, sizeOf } from "../../codec/index.js";
import type { Change, StoredRecord } from "../../store/index.js";
import type { Keeping } from "../classes/keeping.js";
import type { ObjectType } from "../classes/object-type.js";
import { NO_SLOTS } from "./cell.js";

/** A change, both as the store takes it and as the cache keeps it. */
export interface Write extends Change {
  readonly type: ObjectType;
  /** `null` for a deletion. */
  readonly state: Slots | null;
  /** Roughly the memory that the state takes. */
  readonly size: number;
  /** The cache is not to keep the state. */
  readonly isUncached: boolean;
}

/** A state of up to this size cannot be refused for its bytes, by a store or for want of room to read them. */
const MAX_DEFERRED_SIZE = MAX_TEMPLATE_LENGTH / 3;

/** Of the versions of an object that share a sync, only the last is ever encoded. */
class DeferredRecord implements StoredRecord {
  private bytes: Buffer | undefined = undefined;

  constructor(
    readonly layout: number,
    private readonly slots: Slots,
  ) {}

  get isDeferred(): boolean {
    return true;
  }

  get state(): Buffer {
    this.bytes ??= encodeSlots(this.slots, "An object");
    return this.bytes;
  }
}

export function writeOfState(id: number, type: ObjectType, state: Slots | null, isUncached = false): Write {
  const size = state ? sizeOf(state) : 0;
  return { id, record: state ? recordOf(type, state, size) : undefined, type, state, size, isUncached };
}

/** For a record that was made with no run. */
export function writeOfRecord(id: number, type: ObjectType, record: StoredRecord): Write {
  return { id, record, type, state: NO_SLOTS, size: 0, isUncached: true };
}

function recordOf({ keeping, layout: ordinary, subject }: ObjectType, state: Slots, size: number): StoredRecord {
  const keeps = keeping?.isNeededFor(state);
  const layout = keeps ? (keeping as Keeping).layout : ordinary;
  const slots = keeps === false ? state.slice(0, -1) : state;
  return size <= MAX_DEFERRED_SIZE ? new DeferredRecord(layout, slots) : { layout, state: encodeSlots(slots, subject) };
}
