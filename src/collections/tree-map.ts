import { keepHiddenClassOf } from "../hidden-classes.js";
import { type IterationOptions, keyAt, valueAt } from "./key-range.js";
import { OzoneMapView } from "./map-view.js";
import { callView, type Page, type PageRequest, pageOf, type ViewStep, viewAfter } from "./remote-access.js";
import { SortedCollection } from "./sorted-collection.js";

/**
 * A sorted map of any size. An operation loads and writes O(log n) nodes.
 *
 * Keys are booleans, numbers, bigints, strings, dates, database objects, or arrays of those, and are copied in and out.
 * A value that is changed in place is saved.
 */
export class OzoneTreeMap<K, V> extends SortedCollection<K> implements Iterable<[K, V]> {
  constructor(entries?: Iterable<readonly [K, V]>) {
    super();
    if (entries !== undefined) this.$load([...entries]);
  }

  get size(): number {
    return this.$whole().size;
  }

  get(key: K): V | undefined {
    return this.$whole().get(key);
  }

  set(key: K, value: V): this {
    this.$whole().set(key, value);
    return this;
  }

  has(key: K): boolean {
    return this.$whole().has(key);
  }

  /** Says whether the key was there. It does not delete a database object that was the value. */
  delete(key: K): boolean {
    return this.$whole().delete(key);
  }

  clear(): void {
    this.$whole().clear();
  }

  firstKey(): K | undefined {
    return this.$whole().firstKey();
  }

  lastKey(): K | undefined {
    return this.$whole().lastKey();
  }

  keys(options?: IterationOptions): IterableIterator<K> {
    return this.$whole().keys(options);
  }

  values(options?: IterationOptions): IterableIterator<V> {
    return this.$whole().values(options);
  }

  /** The map may change meanwhile: each step gives the entry that then follows the previous key. */
  entries(options?: IterationOptions): IterableIterator<[K, V]> {
    return this.$whole().entries(options);
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  /** A live view of the keys before `to`. */
  headMap(to: K): OzoneMapView<K, V> {
    return this.$whole().headMap(to);
  }

  /** A live view of the keys from `from` up to but not including `to`. */
  subMap(from: K, to: K): OzoneMapView<K, V> {
    return this.$whole().subMap(from, to);
  }

  /** A live view of the keys from `from` on. */
  tailMap(from: K): OzoneMapView<K, V> {
    return this.$whole().tailMap(from);
  }

  /** Every entry, in an ordinary `Map`. */
  toMap(): Map<K, V> {
    return this.$whole().toMap();
  }

  /** @internal */
  $callView(steps: ViewStep[], member: string, args: unknown[]): unknown {
    return callView(viewAfter(this.$whole(), steps), member, args);
  }

  /** @internal */
  $page(steps: ViewStep[], { reverse, after, following, keysOnly }: PageRequest): Page {
    const { $range } = viewAfter(this.$whole(), steps);
    return pageOf(
      $range.walk({ reverse }, (at) => (keysOnly ? [keyAt(at)] : [keyAt(at), valueAt(at)]), { after, following }),
    );
  }

  private $whole(): OzoneMapView<K, V> {
    return new OzoneMapView(this.$wholeRange());
  }
}

keepHiddenClassOf(new OzoneTreeMap().headMap(0));
