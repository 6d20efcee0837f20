import { type IterationOptions, type KeyRange, keyAt, valueAt } from "./key-range.js";

/** A live range of an `OzoneTreeMap`. It cannot be stored or returned to a client. */
export class OzoneMapView<K, V> implements Iterable<[K, V]> {
  /** @internal */
  readonly $range: KeyRange<K>;

  /** @internal */
  constructor(range: KeyRange<K>) {
    this.$range = range;
  }

  get size(): number {
    return this.$range.size;
  }

  get(key: K): V | undefined {
    return this.$range.get(key) as V | undefined;
  }

  /** A key outside the range is a `RangeError`. */
  set(key: K, value: V): this {
    this.$range.put(key, value);
    return this;
  }

  has(key: K): boolean {
    return this.$range.has(key);
  }

  delete(key: K): boolean {
    return this.$range.delete(key);
  }

  clear(): void {
    this.$range.clear();
  }

  firstKey(): K | undefined {
    return this.$range.edgeKey(false);
  }

  lastKey(): K | undefined {
    return this.$range.edgeKey(true);
  }

  keys(options: IterationOptions = {}): IterableIterator<K> {
    return this.$range.walk(options, keyAt<K>);
  }

  values(options: IterationOptions = {}): IterableIterator<V> {
    return this.$range.walk(options, valueAt<V>);
  }

  entries(options: IterationOptions = {}): IterableIterator<[K, V]> {
    return this.$range.walk(options, (cursor) => [keyAt<K>(cursor), valueAt<V>(cursor)]);
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  headMap(to: K): OzoneMapView<K, V> {
    return new OzoneMapView(this.$range.narrow({ to }));
  }

  subMap(from: K, to: K): OzoneMapView<K, V> {
    return new OzoneMapView(this.$range.narrow({ from, to }));
  }

  tailMap(from: K): OzoneMapView<K, V> {
    return new OzoneMapView(this.$range.narrow({ from }));
  }

  toMap(): Map<K, V> {
    return new Map(this);
  }
}
