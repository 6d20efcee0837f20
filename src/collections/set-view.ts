import { type IterationOptions, type KeyRange, keyAt } from "./key-range.js";
import { NONE } from "./tree/index.js";

/** A live range of an `OzoneTreeSet`. It cannot be stored or returned to a client. */
export class OzoneSetView<T> implements Iterable<T> {
  /** @internal */
  readonly $range: KeyRange<T>;

  /** @internal */
  constructor(range: KeyRange<T>) {
    this.$range = range;
  }

  get size(): number {
    return this.$range.size;
  }

  /** A value outside the range is a `RangeError`. */
  add(value: T): this {
    this.$range.put(value, NONE);
    return this;
  }

  has(value: T): boolean {
    return this.$range.has(value);
  }

  delete(value: T): boolean {
    return this.$range.delete(value);
  }

  clear(): void {
    this.$range.clear();
  }

  first(): T | undefined {
    return this.$range.edgeKey(false);
  }

  last(): T | undefined {
    return this.$range.edgeKey(true);
  }

  headSet(to: T): OzoneSetView<T> {
    return new OzoneSetView(this.$range.narrow({ to }));
  }

  subSet(from: T, to: T): OzoneSetView<T> {
    return new OzoneSetView(this.$range.narrow({ from, to }));
  }

  tailSet(from: T): OzoneSetView<T> {
    return new OzoneSetView(this.$range.narrow({ from }));
  }

  toArray(): T[] {
    return [...this];
  }

  addAll(values: Iterable<T>): boolean {
    return this.$range.putAll([...values].map((value) => [value, NONE]));
  }

  removeAll(values: Iterable<T>): boolean {
    const present = [...values].filter((value) => this.has(value));
    for (const value of present) this.delete(value);
    return present.length > 0;
  }

  retainAll(values: Iterable<T>): boolean {
    return this.$range.retain([...values]);
  }

  containsAll(values: Iterable<T>): boolean {
    return [...values].every((value) => this.has(value));
  }

  values(options: IterationOptions = {}): IterableIterator<T> {
    return this.$range.walk(options, keyAt<T>);
  }

  [Symbol.iterator](): IterableIterator<T> {
    return this.values();
  }
}
