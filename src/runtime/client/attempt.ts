import { AsyncLocalStorage, executionAsyncResource } from "node:async_hooks";
import { OzoneError } from "../../errors.js";

/** Node 20 slows every promise once one of these is used, which first happens with the first transaction. */
const context = new AsyncLocalStorage<Attempt>();

/** One run of a transaction's callback, and the async context by which calls join it. */
export class Attempt {
  /** Why the database gave the attempt up. */
  aborted: { readonly error: unknown } | undefined;
  /** Its callback is over, or was given up on. */
  closed = false;

  /** Says whether it has committed. */
  decide!: (isCommitted: boolean) => void;

  private readonly outcome = new Promise<boolean>((resolve) => {
    this.decide = resolve;
  });
  private readonly outer: Attempt | undefined;
  private readonly nested = new Set<Promise<unknown>>();
  /** `undefined` once it has been undone. */
  private restores: (() => void)[] | undefined = [];
  private doomed: { readonly error: unknown } | undefined;
  private giveUp: ((error: unknown) => void) | undefined;

  /** The attempt, of that database handle, whose context this is. */
  static current(handle: object): Attempt | undefined {
    let attempt = context.getStore();
    while (attempt !== undefined && attempt.handle !== handle) attempt = attempt.outer;
    return attempt;
  }

  constructor(
    private readonly handle: object,
    readonly id: number,
  ) {
    // A timer that begins a transaction and sets the next timer in it must not keep all its attempts alive.
    const outer = context.getStore();
    this.outer = outer?.handle === handle ? outer.outer : outer;
  }

  /** Settles with the callback, once nested transactions have finished too, or else when `interrupt` is called. */
  run<T>(callback: () => T | PromiseLike<T>): Promise<T> {
    const whole = async (): Promise<T> => {
      try {
        const result = await context.run(this, callback);
        while (this.nested.size > 0) await Promise.allSettled(this.nested);
        if (this.doomed) throw this.doomed.error;
        return result;
      } finally {
        this.closed = true;
      }
    };
    return new Promise<T>((resolve, reject) => {
      this.giveUp = reject;
      whole().then(resolve, reject);
    });
  }

  /** For state on the client that follows the results of its calls. */
  onUndo(restore: () => void): void {
    if (this.restores === undefined) restore();
    else this.restores.push(restore);
  }

  undo(): void {
    for (const restore of this.restores?.reverse() ?? []) restore();
    this.restores = undefined;
  }

  interrupt(error: unknown): void {
    this.closed = true;
    this.giveUp?.(error);
  }

  /** A nested transaction is part of this one, which fails if it does. */
  join<T>(callback: () => T | PromiseLike<T>): Promise<T> {
    const nested = (async (): Promise<T> => callback())();
    this.nested.add(nested);
    nested
      .catch((error: unknown) => {
        this.doomed ??= { error };
      })
      .then(() => this.nested.delete(nested));
    return nested;
  }

  /**
   * Lets a new transaction begin from the context of this closed one. After a failure only a timer may: other code
   * could be the rest of the callback, which would commit a part of what was undone.
   */
  async outlived(): Promise<void> {
    const isInTimer = "_onTimeout" in executionAsyncResource() || "_onImmediate" in executionAsyncResource();
    if (!(await this.outcome) && !isInTimer) this.requireOpen();
  }

  requireOpen(): void {
    if (!this.closed) return;
    throw new OzoneError(
      "OZONE_CLOSED",
      "The transaction that this call was made from is over. Await every call before the callback returns.",
    );
  }
}
