/** Runs asynchronous work in the order it is given. A failure is its caller's alone, and the next still runs. */
export class OneAtATime {
  /** Resolves when all the work so far has ended. */
  ended: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.ended.then(work);
    this.ended = result.catch(() => undefined);
    return result;
  }
}
