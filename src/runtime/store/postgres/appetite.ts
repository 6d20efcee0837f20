/** For how many commits one such load counts. */
const COMMITS_AFTER_LOAD = 8;
const MOST_IDS = 16_384;

/** Whether an engine loads what others have lately written. If not, their records need not come with the news. */
export class Appetite {
  private readonly changed = new Set<number>();
  private commitsLeft = 0;

  get wantsRecords(): boolean {
    return this.commitsLeft > 0;
  }

  noteChanged(ids: readonly number[]): void {
    if (this.changed.size + ids.length > MOST_IDS) this.changed.clear();
    for (const id of ids.slice(-MOST_IDS)) this.changed.add(id);
  }

  noteLoad(id: number): void {
    if (this.changed.delete(id)) this.commitsLeft = COMMITS_AFTER_LOAD;
  }

  noteCommit(): void {
    if (this.commitsLeft > 0) this.commitsLeft--;
  }
}
