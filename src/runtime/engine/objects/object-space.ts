import { performance } from "../../../clock.js";
import { OzoneError } from "../../../errors.js";
import { decodeSlots, type Slots } from "../../codec/index.js";
import type { Store, StoredRecord } from "../../store/index.js";
import type { Schema } from "../classes/schema.js";
import { Cache } from "./cache.js";
import type { Cell } from "./cell.js";
import { FormatRaiser } from "./format-raiser.js";
import type { CommitListener, Reads } from "./observers.js";
import { ReadAhead } from "./read-ahead.js";
import type { Write } from "./write.js";

export interface SpaceOptions {
  readonly cacheSize: number;
  readonly maxCallSize: number;
  /** Takes what any run reads. */
  readonly reads: Reads | undefined;
}

/** The committed objects: the store, seen through the cache. */
export class ObjectSpace {
  readonly cache: Cache;
  readonly maxCallSize: number;
  readonly reads: Reads | undefined;
  readonly listeners = new Set<CommitListener>();
  readonly formatRaiser: FormatRaiser;
  /** The promise of the latest commit, until it is known to be durable. */
  pendingCommit: Promise<void> | undefined = undefined;
  /** How many times writes have been given to the store. */
  publications = 0;
  /** When the store last gave a record, by `performance.now`. It is infinite during the wait for one. */
  loadedAt = 0;
  /** Tells the objects that can no longer be found by their ids alone. */
  isHidden: ((id: number) => boolean) | undefined = undefined;

  constructor(
    readonly store: Store,
    readonly schema: Schema,
    { cacheSize, maxCallSize, reads }: SpaceOptions,
  ) {
    this.maxCallSize = maxCallSize;
    this.reads = reads;
    this.formatRaiser = new FormatRaiser(store, schema, reads);
    this.cache = new Cache(schema, cacheSize);
  }

  /** For one run, if the store gains by fetching several objects at once. */
  newReadAhead(): ReadAhead | undefined {
    const { prefetching } = this.store;
    return prefetching && new ReadAhead(prefetching, this.cache, this.schema);
  }

  /** The cell for an id whose class is not known. There may be one for an object that is gone. */
  locate(id: number): Cell | undefined {
    if (this.isHidden?.(id)) return undefined;
    const cached = this.cache.peek(id);
    if (cached !== undefined) return cached;
    const record = this.fetch(id);
    if (record === undefined) return undefined;
    const cell = this.cache.cellFor(id, this.schema.ofLayout(record.layout).classId);
    // An upgrade waits until the object is really used.
    if (record.layout === cell.type.layout && this.schema.outdatedValueLayouts.length === 0)
      this.keep(cell, record, this.slotsOf(cell, record));
    return cell;
  }

  allocateId(): number {
    return this.store.allocateId();
  }

  /** Makes replies wait for this commit. */
  waitFor(commit: Promise<void>): void {
    // A reply may wait for a later commit only, which then fails with this one.
    if (commit !== this.pendingCommit) commit.catch(() => undefined);
    this.pendingCommit = commit;
  }

  /** For objects that have changed behind the cache. `undefined` means any. */
  invalidate(ids: readonly number[] | undefined): void {
    if (ids === undefined) this.forget();
    for (const id of ids ?? []) {
      const cell = this.cache.peek(id);
      if (cell !== undefined) this.cache.setState(cell, undefined);
    }
    this.cache.dropTransients();
    for (const listener of this.listeners) listener.afterUnseenCommit?.(ids);
  }

  /** Drops all that is in memory, after it may have come to differ from the store. */
  forget(): void {
    this.cache.clear();
  }

  protected announce(writes: readonly Write[], isUpgrade: boolean): void {
    if (writes.length > 0) for (const listener of this.listeners) listener.beforeCommit(writes, isUpgrade);
  }

  protected apply(writes: readonly Write[]): void {
    this.publications++;
    this.waitFor(this.formatRaiser.commit(writes));
    for (const { id, type, state, size, isUncached } of writes) {
      this.cache.setState(this.cache.cellFor(id, type.classId), isUncached ? undefined : state, isUncached ? 0 : size);
    }
  }

  protected fetch(id: number, readAhead?: ReadAhead): StoredRecord | undefined {
    this.loadedAt = Number.POSITIVE_INFINITY;
    try {
      readAhead?.beforeLoad(id);
      return this.store.load(id);
    } finally {
      this.loadedAt = performance.now();
    }
  }

  protected slotsOf(cell: Cell, record: StoredRecord): Slots {
    const storedType = this.schema.ofLayout(record.layout);
    if (storedType !== cell.type) {
      throw new OzoneError("OZONE_CORRUPT", `${cell.label} is stored as a ${storedType.name}. Run \`ozone recover\`.`);
    }
    if (storedType.layout === 0 && record.layout !== 0) {
      throw new OzoneError(
        "OZONE_SCHEMA",
        `${cell.label} cannot be used, as the database was opened without its class.`,
      );
    }
    return decodeSlots(record.state);
  }

  /** For a record that needs no upgrade. */
  protected keep(cell: Cell, { layout }: StoredRecord, slots: Slots): void {
    this.cache.setState(cell, cell.type.keeping?.stateFrom(slots, layout) ?? slots);
  }
}
