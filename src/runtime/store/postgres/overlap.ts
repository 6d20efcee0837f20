/** How many of its recent commits must have met those of other engines, and how many it counts at most. */
const ENOUGH_RIVALRY = 3;
const MOST_RIVALRY = 8;
/** A larger commit takes longer to write than to flush, and its row in the log would be written twice. */
const MAX_CHANGES = 4096;

/** Decides whether a commit lets go of the turn before it is durable. That costs a transaction, so only rivalry does. */
export class Overlap {
  /** There are other engines, and all know to wait for such a commit. */
  isAllowed = false;

  private rivalry = 0;

  suits(changes: number): boolean {
    return this.isAllowed && this.rivalry >= ENOUGH_RIVALRY && changes <= MAX_CHANGES;
  }

  noteCommit(metOthers: boolean): void {
    this.rivalry = Math.max(0, Math.min(MOST_RIVALRY, this.rivalry + (metOthers ? 1 : -1)));
  }
}
