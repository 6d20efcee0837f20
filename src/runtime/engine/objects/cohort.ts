/**
 * Transient states that calls have used together, and that are therefore dropped together. One may be derived from
 * another, or be the flag or the list of listeners by which a method knows to clear another.
 */
export class Cohort {
  /** The cohort that it has become part of. */
  private merged: Cohort | undefined = undefined;

  /** @param epoch The cache's `transientsEpoch` when it began. */
  constructor(private epoch: number) {}

  lastsIn(epoch: number): boolean {
    return this.whole().epoch === epoch;
  }

  drop(): void {
    this.whole().epoch = -1;
  }

  /** Gives the cohort that they make together. */
  join(other: Cohort): Cohort {
    const [whole, part] = [this.whole(), other.whole()];
    if (part !== whole) part.merged = whole;
    return whole;
  }

  private whole(): Cohort {
    let cohort: Cohort = this;
    for (; cohort.merged !== undefined; cohort = cohort.merged) cohort.merged = cohort.merged.merged ?? cohort.merged;
    return cohort;
  }
}
