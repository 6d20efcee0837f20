import type { Snapshot, StoredRecord } from "./store.js";

/** What a shared store tells its engine. No call is running when it does. */
export interface SharingListener {
  /** These objects are no longer as they were loaded or committed. `undefined` means any. */
  changed(ids: readonly number[] | undefined): void;
  /** Commits are about to be rejected. Nothing may run until `catchUp` has resolved. */
  lost(hadWrites: boolean): void;
  /** Follows `lost`, when the ids that were allocated and not yet committed may now be another engine's. */
  lostIds(): void;
  /** Commits have passed their check. */
  kept(): void;
  /** Whether the turn stays after a commit. */
  keepsTurn(): boolean;
  /** Another engine collects garbage. Gives what this one's clients hold, and runs nothing until it has had a turn. */
  rollCall(): number[];
}

/**
 * The further side of a store that other engines use too.
 *
 * Loads show the database as of one commit, the *view*, and throw `OZONE_CONFLICT` for an object that has changed since.
 * A commit, even an empty one, succeeds only if nothing that was read since the last one has changed. Each answer moves
 * the view on. While an engine has *the turn*, no other can commit.
 */
export interface Sharing {
  listener: SharingListener | undefined;
  /** It ends with the next commit. */
  readonly hasTurn: boolean;
  /** As of the view, no engine had been given an id from this one up. */
  readonly idLimit: number;

  /** For what was read from a cache. `load` notes its own reads. */
  noteRead(id: number): void;
  /** For what was read from something that was derived from unknown objects. */
  noteReadOfAll(): void;
  /** Spares the reads so far their check. It says no if one was refused, or if there are commits to wait for. */
  dropReads(): boolean;

  /** Moves the view to the latest commit. */
  catchUp(takesTurn: boolean): Promise<void>;
  /** The latest version, whatever the view. It may not be durable yet. */
  loadLatest(id: number): StoredRecord | undefined;

  /**
   * For an engine that keeps the turn: stops all the others, and visits what their clients hold and what the commits
   * since a snapshot of this store refer to. Gives a check that throws once the others may have gone on.
   */
  stopOthers(since: Snapshot, visit: { id(id: number): void; record(record: StoredRecord): void }): Promise<() => void>;
}
