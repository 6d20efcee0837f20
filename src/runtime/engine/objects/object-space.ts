import { performance } from "../../../clock.js";
import { messageOf, OzoneError } from "../../../errors.js";
import { visible } from "../../../text/visible.js";
import { CATALOG_ID } from "../../catalog/index.js";
import { decodeSlots, type Slots } from "../../codec/index.js";
import type { Sharing, Store, StoredRecord } from "../../store/index.js";
import type { Schema } from "../classes/schema.js";
import { Upgrader } from "../classes/upgrade.js";
import type { Collector } from "../garbage/collector.js";
import { Run } from "../run/run.js";
import type { Write } from "../run/settlement.js";
import { specimensOfCall } from "../run/specimens.js";
import { Cache } from "./cache.js";
import type { Cell } from "./cell.js";
import { FormatRaiser } from "./format-raiser.js";
import { ReadAhead } from "./read-ahead.js";

/** The committed objects: the store, seen through the cache and the current classes. */
export class ObjectSpace {
  readonly cache: Cache;
  readonly sharing: Sharing | undefined;
  /** The promise of the latest commit, until it is known to be durable. */
  pendingCommit: Promise<void> | undefined = undefined;
  /** How many times `publish` has been called. */
  publications = 0;
  /** When the store last gave a record, by `performance.now`. It is infinite during the wait for one. */
  loadedAt = 0;

  /** The garbage collection that is under way. */
  collector: Collector | undefined = undefined;

  readonly specimens: readonly object[];

  readonly formatRaiser: FormatRaiser;
  private upgrader: Upgrader;
  private readonly evicting = (cell: Cell): void => this.passivate(cell);

  constructor(
    readonly store: Store,
    readonly schema: Schema,
    cacheSize: number,
    readonly maxCallSize: number,
  ) {
    this.sharing = store.sharing;
    this.formatRaiser = new FormatRaiser(store, schema);
    this.cache = new Cache(schema, cacheSize);
    this.upgrader = new Upgrader(this);
    this.specimens = specimensOfCall(this);
  }

  /** No id from this one up has been given out. */
  get idLimit(): number {
    return this.sharing?.idLimit ?? this.store.nextId;
  }

  /** For one run, if the store gains by fetching several objects at once. */
  newReadAhead(): ReadAhead | undefined {
    const { prefetching } = this.store;
    return prefetching && new ReadAhead(prefetching, this.cache, this.schema);
  }

  /** `null` if the object is gone. */
  stateOf(cell: Cell, readAhead?: ReadAhead): Slots | null {
    if (cell.state === undefined) this.load(cell, this.fetch(cell.id, readAhead));
    return cell.state as Slots | null;
  }

  isOutdated(cell: Cell, record: StoredRecord): boolean {
    return this.upgrader.isOutdated(cell, record);
  }

  /** The cell for an id whose class is not known. There may be one for an object that is gone. */
  locate(id: number): Cell | undefined {
    if (this.collector?.hasCondemned(id)) return undefined;
    const cached = this.cache.peek(id);
    if (cached !== undefined) return cached;
    const record = this.fetch(id);
    if (record === undefined) return undefined;
    const cell = this.cache.cellFor(id, this.schema.ofLayout(record.layout).classId);
    // An upgrade waits until the object is really used.
    if (record.layout === cell.type.layout && this.schema.outdatedValueLayouts.length === 0) this.load(cell, record);
    return cell;
  }

  /** Makes writes visible to later runs, and starts making them durable. */
  publish(writes: readonly Write[]): void {
    this.publishUpgrades();
    this.publications++;
    this.collector?.noteCommit(writes);
    this.waitFor(this.formatRaiser.commit(writes));
    for (const { id, type, state, isUncached } of writes) {
      this.cache.setState(this.cache.cellFor(id, type.classId), isUncached ? undefined : state);
    }
  }

  /** Starts a shared store's check of what has been read. Every call depends on the classes. */
  check(): void {
    this.sharing?.noteRead(CATALOG_ID);
    this.waitFor(this.store.commit([]));
  }

  /** For objects that have changed behind the cache. `undefined` means any. */
  invalidate(ids: readonly number[] | undefined): void {
    // An upgrade that a hook left unpublished was made from what may have changed.
    if (ids === undefined || this.upgrader.finished.size > 0) this.forget();
    for (const id of ids ?? []) {
      const cell = this.cache.peek(id);
      if (cell !== undefined) this.cache.setState(cell, undefined);
    }
    this.cache.dropTransients();
  }

  /** An upgrade stands whatever becomes of the call that needed it. */
  publishUpgrades(): void {
    const { finished } = this.upgrader;
    if (finished.size === 0) return;
    const writes = [...finished.values()];
    finished.clear();
    this.publish(writes);
  }

  /** Drops all that is in memory, after it may have come to differ from the store. */
  forget(): void {
    this.cache.clear();
    this.upgrader = new Upgrader(this);
  }

  /** After a run was cut short at any point: drops all that is in memory but the committed states. */
  mend(): void {
    this.cache.rebuild((id) => !this.upgrader.hasUnpublished(id));
    this.upgrader = new Upgrader(this);
  }

  /** Brings the cache back to its size. No run may be under way. */
  trim(): void {
    if (this.upgrader.finished.size === 0) this.cache.trim(this.evicting);
  }

  private waitFor(commit: Promise<void>): void {
    // A reply may wait for a later commit only, which then fails with this one.
    if (commit !== this.pendingCommit) commit.catch(() => undefined);
    this.pendingCommit = commit;
  }

  private passivate(cell: Cell): void {
    if (cell.transients === undefined || !cell.state || cell.type.prototype.onPassivate === undefined) return;
    const run = new Run(this, true);
    run.begin();
    try {
      run.transients.passivate(cell);
    } catch (error) {
      // It belongs to no call, so there is nobody to throw it to.
      process.emitWarning(visible(`onPassivate of ${cell.label} failed: ${messageOf(error)}`), "OzoneWarning");
    } finally {
      run.end();
    }
  }

  private fetch(id: number, readAhead?: ReadAhead): StoredRecord | undefined {
    this.loadedAt = Number.POSITIVE_INFINITY;
    try {
      readAhead?.beforeLoad(id);
      return this.store.load(id);
    } finally {
      this.loadedAt = performance.now();
    }
  }

  private load(cell: Cell, record: StoredRecord | undefined): void {
    if (record === undefined) {
      this.cache.setState(cell, null);
      return;
    }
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
    const state = decodeSlots(record.state);
    if (this.upgrader.isOutdated(cell, record)) this.upgrader.upgrade(cell, record.layout, state);
    else this.cache.setState(cell, cell.type.keeping?.stateFrom(state, record.layout) ?? state);
  }
}
