import { setImmediate } from "../../../clock.js";
import { WeakValues } from "../../../weak-values.js";

/** How many may be added before the event loop must turn. */
const MOST_IN_ONE_TURN = 8192;

/**
 * The shells that have left the cache, for as long as something else holds them, such as a static or a transient
 * field. When such an object is loaded again it gets the same shell, so `===` does not depend on the cache.
 */
export class EvictedShells {
  private readonly byId = new WeakValues<object>();
  private addedInTurn = 0;

  /** The target of a new `WeakRef` is held until promises stop resolving, which a loop of reads can put off for ever. */
  get needsTurn(): boolean {
    return this.addedInTurn >= MOST_IN_ONE_TURN;
  }

  add(id: number, shell: object): void {
    this.byId.set(id, shell);
    if (++this.addedInTurn === MOST_IN_ONE_TURN) setImmediate(this.turned);
  }

  take(id: number): object | undefined {
    const shell = this.byId.get(id);
    if (shell !== undefined) this.byId.delete(id);
    return shell;
  }

  private readonly turned = (): void => {
    this.addedInTurn = 0;
  };
}
