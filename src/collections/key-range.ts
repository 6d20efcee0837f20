import { hasCode } from "../errors.js";
import { Entries, OzoneObject } from "../runtime/engine/index.js";
import { compareKeys, copyKey } from "./keys.js";
import {
  type Compare,
  Cursor,
  countOf,
  endOf,
  insertAt,
  lookUp,
  NONE,
  type Place,
  placeOf,
  positionOf,
  removeAt,
  removeRange,
  replaceAt,
  type TreeNode,
} from "./tree/index.js";

/** How to go through a collection. */
export interface IterationOptions {
  /** From the last entry to the first. */
  readonly reverse?: boolean | undefined;
}

/** The last key that a walk gave, and the one that followed it then. */
interface Bookmark {
  after?: unknown;
  following?: unknown;
}

/** The keys of a sorted tree from `low` up to but not including `high`. An undefined bound is open. */
export class KeyRange<K> {
  constructor(
    private readonly root: TreeNode,
    private readonly compare: Compare,
    private readonly low?: K,
    private readonly high?: K,
  ) {}

  get size(): number {
    return this.end() - this.start();
  }

  /** Where the key is, if it is in the tree and in the range. */
  find(given: K): Place | undefined {
    const key = copyKey(given);
    const place = this.covers(key) ? placeOf(this.root, key, this.compare) : undefined;
    return place?.found ? place : undefined;
  }

  /** The value of the key, if it is in the tree and in the range. */
  get(given: K): unknown {
    const key = copyKey(given);
    return this.covers(key) ? lookUp(this.root, key, this.compare, true) : undefined;
  }

  has(given: K): boolean {
    const key = copyKey(given);
    return this.covers(key) && (lookUp(this.root, key, this.compare, false) as boolean);
  }

  /** Adds the key or replaces its value, and says whether it was added. A set's value is `NONE`. */
  put(key: K, value: unknown): boolean {
    return this.putCopy(this.admit(key), value);
  }

  /** Checks every key before it changes anything. Keys that arrive in order cost one comparison each. */
  putAll(entries: readonly (readonly [K, unknown])[]): boolean {
    const keys = entries.map(([key]) => this.admit(key));
    const sizeBefore = countOf(this.root);
    let sorted = true;
    keys.forEach((key, position) => {
      const value = entries[position]?.[1];
      const end = sorted ? endOf(this.root) : undefined;
      sorted = end !== undefined && (end.index === 0 || this.compare(end.leaf.$keys.peek(end.index - 1), key) < 0);
      if (end && sorted) insertAt(end, key, value);
      else this.putCopy(key, value);
    });
    return countOf(this.root) > sizeBefore;
  }

  delete(key: K): boolean {
    const place = this.find(key);
    if (place !== undefined) removeAt(place);
    return place !== undefined;
  }

  /** Removes every key that is not among these, and says whether there was one. */
  retain(keys: readonly K[]): boolean {
    const places = keys.flatMap((key) => this.find(key) ?? []);
    const kept = [...new Set(places.map(positionOf))].sort((first, second) => second - first);
    const sizeBefore = this.size;
    let end = this.end();
    for (const position of [...kept, this.start() - 1]) {
      removeRange(this.root, position + 1, end);
      end = position;
    }
    return kept.length < sizeBefore;
  }

  clear(): void {
    removeRange(this.root, this.start(), this.end());
  }

  /** The first key, or with `reverse` the last. */
  edgeKey(reverse: boolean): K | undefined {
    for (const key of this.walk({ reverse }, keyAt<K>)) return key;
    return undefined;
  }

  /** A narrower range. Its bounds may touch this one's, but not pass them. */
  narrow(bounds: { from: K } | { to: K } | { from: K; to: K }): KeyRange<K> {
    const low = "from" in bounds ? this.admitBound(bounds.from) : this.low;
    const high = "to" in bounds ? this.admitBound(bounds.to) : this.high;
    if (low !== undefined && high !== undefined && this.compare(low, high) > 0) {
      throw new RangeError("A range cannot start after its end.");
    }
    return new KeyRange(this.root, this.compare, low, high);
  }

  /**
   * Each step gives the entry that follows the previous key at that moment, so the tree may change in between.
   *
   * @param resume Where an earlier walk stopped.
   */
  *walk<T>(
    { reverse = false }: IterationOptions,
    read: (cursor: Cursor) => T,
    resume?: Bookmark,
  ): Generator<T, undefined> {
    const cursor = new Cursor(this.root);
    const scout = new Cursor(this.root);
    const step = reverse ? -1 : 1;
    const bookmark: Bookmark = { ...resume };
    if (bookmark.after !== undefined) copyKey(bookmark.after);
    let position = 0;
    let limit = 0;
    // The last key as it is stored, since most walks never need it again.
    let passed: unknown;
    for (;;) {
      if (cursor.stale) {
        if (passed !== undefined) bookmark.after = Entries.of([passed]).peek(0);
        const start = reverse ? this.end() - 1 : this.start();
        position = bookmark.after === undefined ? start : this.positionAfter(bookmark, reverse);
        limit = reverse ? this.start() - 1 : this.end();
      } else position += step;
      if ((reverse ? position <= limit : position >= limit) || !cursor.moveTo(position)) return;
      if (this.compare === compareKeys) passed = cursor.leaf.$keys.raw(cursor.index);
      else bookmark.after = cursor.leaf.$keys.peek(cursor.index);
      if (this.canDrift(bookmark.after)) {
        bookmark.following = scout.moveTo(position + step) ? scout.leaf.$keys.peek(scout.index) : undefined;
      }
      yield read(cursor);
    }
  }

  private positionAfter({ after, following }: Bookmark, reverse: boolean): number {
    if (this.canDrift(after) && this.positionIfPresent(after) === undefined) {
      const next =
        following === undefined ? (reverse ? -1 : Number.POSITIVE_INFINITY) : this.positionIfPresent(following);
      if (next !== undefined) return next;
    }
    return this.positionNear(after as K, !reverse) - (reverse ? 1 : 0);
  }

  /** An order of the user's may read a key's fields. Once such a key is removed, it may be changed or deleted. */
  private canDrift(key: unknown): boolean {
    return (
      this.compare !== compareKeys && [key].flat(Number.POSITIVE_INFINITY).some((part) => part instanceof OzoneObject)
    );
  }

  private positionIfPresent(key: unknown): number | undefined {
    try {
      const place = placeOf(this.root, key, this.compare);
      return place.found && compareKeys(place.leaf.$keys.peek(place.index), key) === 0 ? positionOf(place) : undefined;
    } catch (error) {
      if (hasCode(error, "OZONE_NOT_FOUND")) return undefined;
      throw error;
    }
  }

  private putCopy(key: K, value: unknown): boolean {
    const place = placeOf(this.root, key, this.compare);
    if (!place.found) insertAt(place, key, value);
    else if (value !== NONE) replaceAt(place, value);
    return !place.found;
  }

  private start(): number {
    return this.low === undefined ? 0 : this.positionNear(this.low, false);
  }

  private end(): number {
    return this.high === undefined ? countOf(this.root) : this.positionNear(this.high, false);
  }

  /** The position of the first key that is greater than this one or, unless `past` is set, equal to it. */
  private positionNear(key: K, past: boolean): number {
    const place = placeOf(this.root, key, this.compare);
    return positionOf(place) + (past && place.found ? 1 : 0);
  }

  private covers(key: K): boolean {
    const { low, high } = this;
    return (low === undefined || this.compare(key, low) >= 0) && (high === undefined || this.compare(key, high) < 0);
  }

  private admit(given: K): K {
    const key = copyKey(given);
    if (!this.covers(key)) throw new RangeError("The key is outside the range of this view.");
    return key;
  }

  private admitBound(given: K): K {
    const key = copyKey(given);
    return this.high !== undefined && this.compare(key, this.high) === 0 ? key : this.admit(key);
  }
}

export function keyAt<K>({ leaf, index }: Pick<Place, "leaf" | "index">): K {
  return copyKey(leaf.$keys.peek(index) as K);
}

export function valueAt<V>({ leaf, index }: Pick<Place, "leaf" | "index">): V {
  return leaf.$values.get(index) as V;
}
