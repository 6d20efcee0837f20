import type { Progress } from "../../progress.js";
import type { Sharing } from "./sharing.js";

/** Ids below this one are fixed places for the database's own records. */
export const FIRST_OBJECT_ID = 16;

/** One version of an object. The store gives neither member a meaning. */
export interface StoredRecord {
  /** The object's class, as the number of a layout in the catalog. Fits in 32 bits. */
  readonly layout: number;
  /** Nobody changes these bytes once they have passed between a store and its user. */
  readonly state: Buffer;
  /** The state is small, and is encoded when it is first asked for. A version that is replaced before then never is. */
  readonly isDeferred?: boolean;
}

/** A new version of an object or, with no record, its deletion. */
export interface Change {
  readonly id: number;
  readonly record: StoredRecord | undefined;
}

/** A database as of one commit. */
export interface Snapshot {
  /** No id from this one up had been handed out. */
  readonly nextId: number;
  /** Throws `OZONE_CORRUPT` or `OZONE_IO` rather than give a wrong or older version. */
  load(id: number): StoredRecord | undefined;
  /** The ids of all objects, ascending. */
  ids(): Iterable<number>;
  /** Lets go of the files and old versions that it holds. */
  release(): void;
}

export interface ClusterFigures {
  readonly number: number;
  /** Its committed bytes: live and leaked objects, and the header, deletions, commit marks and seal. */
  readonly size: number;
  readonly objects: number;
  readonly liveBytes: number;
  readonly leakedBytes: number;
}

/** What a database holds as of one commit. All are plain values, so that a server can send them. */
export interface StorageFigures {
  readonly objects: number;
  readonly liveBytes: number;
  /** The memory that finding objects by id takes. */
  readonly indexBytes: number;
  /** Ascending, and empty for a store that has no clusters. */
  readonly clusters: readonly ClusterFigures[];
}

/** The counts start when the store is opened. */
export interface StoreFigures extends StorageFigures {
  /** Commits with changes that became durable. */
  readonly commits: number;
  /** Transactions that were synced: one for each group of commits, and for each step that compaction took alone. */
  readonly syncs: number;
  /** Clusters that compaction has retired. */
  readonly compactions: number;
  /** Retired clusters whose files are still there, mostly because a snapshot needs them. */
  readonly heldClusters: number;
  /** The damage that keeps clusters from being compacted. */
  readonly damage: readonly string[];
  /** Why commits are waiting, if they are. */
  readonly stall?: string | undefined;
}

export interface CompactionReport {
  /** How many clusters were rewritten or dropped. */
  readonly clusters: number;
  readonly bytesBefore: number;
  readonly bytesAfter: number;
  readonly heldClusters: number;
}

/** For a store in which many records cost about as much to get as one. Nothing here counts as a read. */
export interface Prefetching {
  /** Gets records for later loads: in this order, as many as it sees fit. */
  fetchAhead(ids: readonly number[]): void;
  /** A record that has been fetched, and not yet loaded. It is only good for guessing what will be needed. */
  fetched(id: number): StoredRecord | undefined;
}

/** Bytes by object id. Ids are positive integers below 2^48. */
export interface Store {
  /** Differs for every database, and for a copy or a restored dump too. */
  readonly id: string;
  /** The id that `allocateId` gives next. */
  readonly nextId: number;
  /** Present if other engines may use the same database. */
  readonly sharing?: Sharing;
  readonly prefetching?: Prefetching;

  /**
   * The latest version, counting commits that are not durable yet.
   * Throws `OZONE_CORRUPT` or `OZONE_IO` rather than give a wrong or older version.
   */
  load(id: number): StoredRecord | undefined;

  /** An unused id. Once any later `commit` has resolved, it is never given again, even after a crash. */
  allocateId(): number;

  /**
   * Applies all of the changes or none; an id appears at most once. `load` sees them at once, and the promise
   * resolves when they and all earlier commits are durable. Commits that are synced together share one promise.
   * With no changes it only waits, and does no I/O unless an allocated id still has to be made durable.
   *
   * When a commit fails, so does every later one that was made before its rejection, and `load` has forgotten
   * them all by then. `OZONE_CONFLICT` means that the work may be run again. It never throws synchronously.
   */
  commit(changes: readonly Change[]): Promise<void>;

  /** The state after the last durable commit. Later commits do not show in it. */
  snapshot(): Snapshot;

  /** As of the last durable commit. */
  figures(): StoreFigures;

  /**
   * Gives back all the space that old versions take, while commits go on. It runs as its steps are asked for.
   * A damaged cluster is kept, and fails it with `OZONE_CORRUPT` once the others are done.
   * So does one that cannot be read, with `OZONE_IO`. Each call tries that one again.
   */
  compact(): AsyncGenerator<Progress, CompactionReport>;

  /** Waits for the commits under way. Any other use afterwards is `OZONE_CLOSED`. */
  close(): Promise<void>;
}

/** No id from this one up has been given out, by any engine that the store has heard of. */
export function idLimitOf(store: Store): number {
  return store.sharing?.idLimit ?? store.nextId;
}
