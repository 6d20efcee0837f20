import { setImmediate } from "../../../clock.js";

const FIRST_SWEEP = 1024;
/** How many may be added before the event loop must turn. */
const MOST_IN_ONE_TURN = 8192;

/**
 * The shells that have left the cache, for as long as something else holds them, such as a static or a transient
 * field. When such an object is loaded again it gets the same shell, so `===` does not depend on the cache.
 */
export class EvictedShells {
  private readonly byId = new Map<number, WeakRef<object>>();
  private sweepAt = FIRST_SWEEP;
  private addedInTurn = 0;

  /** The target of a new `WeakRef` is held until promises stop resolving, which a loop of reads can put off for ever. */
  get needsTurn(): boolean {
    return this.addedInTurn >= MOST_IN_ONE_TURN;
  }

  add(id: number, shell: object): void {
    this.byId.set(id, new WeakRef(shell));
    if (++this.addedInTurn === MOST_IN_ONE_TURN) setImmediate(this.turned);
    if (this.byId.size >= this.sweepAt) this.sweep();
  }

  take(id: number): object | undefined {
    const held = this.byId.get(id);
    if (held !== undefined) this.byId.delete(id);
    return held?.deref();
  }

  private readonly turned = (): void => {
    this.addedInTurn = 0;
  };

  private sweep(): void {
    for (const [id, held] of this.byId) if (held.deref() === undefined) this.byId.delete(id);
    this.sweepAt = Math.max(FIRST_SWEEP, 2 * this.byId.size);
  }
}
