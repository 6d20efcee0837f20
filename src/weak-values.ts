/** Objects by number, for as long as something else holds them. */
export class WeakValues<Value extends object> {
  private readonly held = new Map<number, WeakRef<Value>>();
  /**
   * Tells of the next full collection. Registering each value would take memory that is given back only later, and
   * looking at the values any sooner would keep them alive.
   */
  private readonly collections = new FinalizationRegistry<undefined>(() => this.forgetUnused());
  private isWaiting = false;

  get size(): number {
    return this.held.size;
  }

  keys(): Iterable<number> {
    return this.held.keys();
  }

  get(key: number): Value | undefined {
    return this.held.get(key)?.deref();
  }

  set(key: number, value: Value): void {
    this.held.set(key, new WeakRef(value));
    this.awaitCollection();
  }

  delete(key: number): void {
    this.held.delete(key);
  }

  private awaitCollection(): void {
    if (!this.isWaiting) this.collections.register({}, undefined);
    this.isWaiting = true;
  }

  private forgetUnused(): void {
    for (const [key, value] of this.held) if (value.deref() === undefined) this.held.delete(key);
    this.isWaiting = false;
    if (this.held.size > 0) this.awaitCollection();
  }
}
