/** What a list iterator needs of its list. */
interface Positions<T> {
  readonly length: number;
  at(index: number): T | undefined;
  set(index: number, value: T): void;
  insert(index: number, value: T): void;
  removeAt(index: number): T;
}

/** Where an iterator is: between two entries, having last given the one at `last`, or -1. */
export interface IteratorState {
  position: number;
  last: number;
}

/** A place between two entries of a list, from which to step either way and to edit. */
export class OzoneListIterator<T> implements IterableIterator<T> {
  /** @internal */
  readonly $state: IteratorState;

  /** @internal */
  constructor(
    private readonly list: Positions<T>,
    position: number,
    last = -1,
  ) {
    this.$state = { position, last };
  }

  hasNext(): boolean {
    return this.$position() < this.list.length;
  }

  hasPrevious(): boolean {
    return this.$position() > 0;
  }

  next(): IteratorResult<T, undefined> {
    return this.hasNext() ? this.$give(this.$state.position++) : { done: true, value: undefined };
  }

  previous(): IteratorResult<T, undefined> {
    return this.hasPrevious() ? this.$give(--this.$state.position) : { done: true, value: undefined };
  }

  /** Inserts at this place, and moves past the new entry. */
  add(value: T): void {
    this.list.insert(this.$position(), value);
    this.$state.position++;
    this.$state.last = -1;
  }

  /** Replaces the entry that `next` or `previous` gave last. */
  set(value: T): void {
    this.list.set(this.$last(), value);
  }

  /** Removes the entry that `next` or `previous` gave last. */
  remove(): void {
    this.list.removeAt(this.$last());
    this.$state.position = this.$state.last;
    this.$state.last = -1;
  }

  [Symbol.iterator](): this {
    return this;
  }

  private $give(index: number): IteratorResult<T, undefined> {
    this.$state.last = index;
    return { done: false, value: this.list.at(index) as T };
  }

  /** The list may have shrunk by other means. */
  private $position(): number {
    this.$state.position = Math.min(this.$state.position, this.list.length);
    return this.$state.position;
  }

  private $last(): number {
    if (this.$state.last >= 0) return this.$state.last;
    throw new TypeError("The iterator is at no entry. Call next or previous first, and again after add or remove.");
  }
}
