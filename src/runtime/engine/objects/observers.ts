/** The two ways in which the floors above learn what calls do. */
import type { Write } from "./write.js";

/** Takes what runs read. Where there is none, nothing is recorded. */
export interface Reads {
  /** The object with that id, or that there is none. */
  noteRead(id: number): void;
  /** Transient state from an earlier run, which was derived from unknown objects. An isolated run has none. */
  noteReadOfAll?(): void;
}

export interface CommitListener {
  /**
   * Told while the cache still has the versions from before.
   * @param isUpgrade The objects only move to a newer layout, and no call can have seen them otherwise.
   */
  beforeCommit(writes: readonly Write[], isUpgrade: boolean): void;
  /** For a commit of which only the ids are known, or with `undefined` not even those. */
  afterUnseenCommit?(ids: readonly number[] | undefined): void;
}
