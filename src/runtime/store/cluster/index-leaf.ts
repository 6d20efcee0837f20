/** Where a chunk lies. */
export interface Location {
  readonly cluster: number;
  readonly offset: number;
  readonly length: number;
}

export const LEAF_CAPACITY = 1024;
/** The id less its leaf's base, and the three members of its location. */
const WORDS = 4;
const ID_SPAN = 2 ** 32;

export function baseOf(id: number): number {
  return id < ID_SPAN ? 0 : id - (id % ID_SPAN);
}

/** A run of the index's entries, packed and sorted by id. All of its ids have the same base. */
export class Leaf {
  count = 0;
  private array: Uint32Array;
  private fill: ((leaf: Leaf) => void) | undefined = undefined;

  /** Only the `owner` may change it. Any other index shares it, and makes a copy first. */
  constructor(
    readonly base: number,
    readonly owner: object,
    capacity: number,
  ) {
    this.array = new Uint32Array(capacity * WORDS);
  }

  /** A leaf whose entries are set when it is first used. */
  static deferred(base: number, owner: object, count: number, fill: (leaf: Leaf) => void): Leaf {
    const leaf = new Leaf(base, owner, 0);
    leaf.count = count;
    leaf.fill = fill;
    return leaf;
  }

  /** A deferred leaf counts as what it will take. */
  get byteLength(): number {
    return Math.max(this.array.length, this.count * WORDS) * Uint32Array.BYTES_PER_ELEMENT;
  }

  /** The entry of the id, or the one before which it belongs. */
  search(id: number): number {
    if (this.count === 0 || id <= this.idAt(0)) return 0;
    // No entry lies beyond its distance from the first, and in a run without holes each lies right at it.
    let high = Math.min(id - this.idAt(0), this.count);
    if (this.idAt(high - 1) < id) return high;
    let low = 0;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.idAt(middle) < id) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  holds(entry: number, id: number): boolean {
    return entry < this.count && this.idAt(entry) === id;
  }

  idAt(entry: number): number {
    return this.base + (this.words[entry * WORDS] as number);
  }

  locationAt(entry: number): Location {
    const { words } = this;
    const at = entry * WORDS;
    return { cluster: words[at + 1] as number, offset: words[at + 2] as number, length: words[at + 3] as number };
  }

  set(entry: number, id: number, cluster: number, offset: number, length: number): void {
    const { words } = this;
    const at = entry * WORDS;
    words[at] = id - this.base;
    words[at + 1] = cluster;
    words[at + 2] = offset;
    words[at + 3] = length;
  }

  /** Makes a place for a new entry. */
  open(entry: number): void {
    if (this.count * WORDS === this.words.length) this.resize();
    if (entry < this.count) this.words.copyWithin((entry + 1) * WORDS, entry * WORDS, this.count * WORDS);
    this.count++;
  }

  remove(entry: number): void {
    this.words.copyWithin(entry * WORDS, (entry + 1) * WORDS, this.count * WORDS);
    this.count--;
    if (this.count * WORDS * 1.6 < this.words.length) this.resize();
  }

  /** A new leaf with some of this one's entries, and then all of those of `next`. */
  slice(owner: object, start: number, end: number, next?: Leaf): Leaf {
    const count = end - start + (next?.count ?? 0);
    const leaf = new Leaf(this.base, owner, count);
    leaf.words.set(this.words.subarray(start * WORDS, end * WORDS));
    if (next) leaf.words.set(next.words.subarray(0, next.count * WORDS), (end - start) * WORDS);
    leaf.count = count;
    return leaf;
  }

  private get words(): Uint32Array {
    const { fill } = this;
    if (fill) {
      this.fill = undefined;
      this.array = new Uint32Array(this.count * WORDS);
      fill(this);
    }
    return this.array;
  }

  private resize(): void {
    const words = new Uint32Array(Math.min(LEAF_CAPACITY, Math.floor(this.count * 1.35) + 1) * WORDS);
    words.set(this.words.subarray(0, this.count * WORDS));
    this.array = words;
  }
}
