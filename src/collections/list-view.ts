import { isPlain, membership, sameValue } from "./equality.js";
import { checkIndex, clamp, fromEitherEnd } from "./indexes.js";
import { type IterationOptions, valueAt } from "./key-range.js";
import { OzoneListIterator } from "./list-iterator.js";
import {
  Cursor,
  countOf,
  endOf,
  insertAt,
  NONE,
  placeAt,
  removeRange,
  replaceAt,
  type TreeNode,
} from "./tree/index.js";

/**
 * A live range of positions in an `OzoneList`. It grows and shrinks with the changes that are made through it; other
 * changes move entries through it. It cannot be stored or returned to a client.
 */
export class OzoneListView<T> implements Iterable<T> {
  /** @internal */
  constructor(
    private readonly root: TreeNode,
    private readonly offset = 0,
    private span: number = Number.POSITIVE_INFINITY,
    private readonly parent?: OzoneListView<T>,
  ) {}

  get length(): number {
    return Math.max(0, this.$end() - this.offset);
  }

  at(index: number): T | undefined {
    const { length } = this;
    const position = fromEitherEnd(index, length);
    return position >= 0 && position < length ? valueAt<T>(placeAt(this.root, this.offset + position)) : undefined;
  }

  set(index: number, value: T): void {
    replaceAt(placeAt(this.root, this.offset + checkIndex(index, this.length - 1)), value);
  }

  push(...values: T[]): number {
    this.$insertAll(this.length, values);
    return this.length;
  }

  pop(): T | undefined {
    return this.length === 0 ? undefined : this.removeAt(this.length - 1);
  }

  shift(): T | undefined {
    return this.length === 0 ? undefined : this.removeAt(0);
  }

  unshift(...values: T[]): number {
    this.$insertAll(0, values);
    return this.length;
  }

  insert(index: number, ...values: T[]): void {
    this.$insertAll(checkIndex(index, this.length), values);
  }

  removeAt(index: number): T {
    const value = this.at(checkIndex(index, this.length - 1)) as T;
    this.$remove(index, index + 1);
    return value;
  }

  indexOf(value: T, fromIndex = 0): number {
    return this.$find(value, Math.max(0, fromEitherEnd(fromIndex, this.length)), false);
  }

  lastIndexOf(value: T, fromIndex = -1): number {
    return this.$find(value, Math.min(this.length - 1, fromEitherEnd(fromIndex, this.length)), true);
  }

  includes(value: T, fromIndex = 0): boolean {
    return this.indexOf(value, fromIndex) >= 0;
  }

  clear(): void {
    this.$remove(0, this.length);
  }

  slice(start = 0, end: number = this.length): T[] {
    const { length } = this;
    const from = clamp(fromEitherEnd(start, length), length);
    return this.subList(from, Math.max(from, clamp(fromEitherEnd(end, length), length))).toArray();
  }

  subList(from: number, to: number): OzoneListView<T> {
    checkIndex(to, this.length, "end");
    return this.$part(from, to);
  }

  listIterator(index = 0): OzoneListIterator<T> {
    return new OzoneListIterator(this, checkIndex(index, this.length));
  }

  toArray(): T[] {
    return [...this];
  }

  addAll(values: Iterable<T>): boolean {
    const added = [...values];
    this.$insertAll(this.length, added);
    return added.length > 0;
  }

  removeAll(values: Iterable<T>): boolean {
    return this.$removeWhere(membership(values));
  }

  retainAll(values: Iterable<T>): boolean {
    const isKept = membership(values);
    return this.$removeWhere((value) => !isKept(value));
  }

  containsAll(values: Iterable<T>): boolean {
    const wanted = new Set<unknown>(values);
    const plain = [...wanted].filter(isPlain);
    for (const [, value] of this.$walk(0, false, peekAt)) {
      if (wanted.size === 0) break;
      if (!isPlain(value)) wanted.delete(value);
      else for (const each of plain) if (wanted.has(each) && sameValue(each, value)) wanted.delete(each);
    }
    return wanted.size === 0;
  }

  *values({ reverse = false }: IterationOptions = {}): IterableIterator<T> {
    for (const [, value] of this.$walk(reverse ? this.length - 1 : 0, reverse, valueAt<T>)) yield value;
  }

  [Symbol.iterator](): IterableIterator<T> {
    return this.values();
  }

  /** @internal A view that may reach past the end. */
  $part(from: number, to: number): OzoneListView<T> {
    checkIndex(from, checkIndex(to, Number.MAX_SAFE_INTEGER, "end"), "start");
    return new OzoneListView(this.root, this.offset + from, to - from, this);
  }

  /** @internal Goes by index, as an array's iterator does, so the list may change in between. */
  *$walk<V>(start: number, reverse: boolean, read: (cursor: Cursor) => V): Generator<[number, V]> {
    const cursor = new Cursor(this.root);
    for (let index = start, length = 0; ; index += reverse ? -1 : 1) {
      if (cursor.stale) length = this.length;
      if (reverse) index = Math.min(index, length - 1);
      if (index < 0 || index >= length || !cursor.moveTo(this.offset + index)) return;
      yield [index, read(cursor)];
    }
  }

  /** The position in the list at which it ends. A view never reaches past the one that it was taken from. */
  private $end(): number {
    return Math.min(this.offset + this.span, this.parent?.$end() ?? countOf(this.root));
  }

  private $find(wanted: T, start: number, reverse: boolean): number {
    for (const [index, value] of this.$walk(start, reverse, peekAt)) if (sameValue(value, wanted)) return index;
    return -1;
  }

  private $insertAll(index: number, values: readonly T[]): void {
    const size = countOf(this.root);
    if (values.length > 0 && this.offset > this.$end())
      throw new RangeError("The list has shrunk to before this view.");
    const position = this.offset + index;
    this.$resize(values.length);
    values.forEach((value, step) => {
      insertAt(position === size ? endOf(this.root) : placeAt(this.root, position + step), NONE, value);
    });
  }

  private $remove(start: number, end: number): void {
    this.$resize(start - end);
    removeRange(this.root, this.offset + start, this.offset + end);
  }

  private $removeWhere(test: (value: unknown) => boolean): boolean {
    const runs: [start: number, end: number][] = [];
    for (const [index, value] of this.$walk(0, false, peekAt)) {
      if (!test(value)) continue;
      const last = runs.at(-1);
      if (last?.[1] === index) last[1]++;
      else runs.push([index, index + 1]);
    }
    for (const [start, end] of runs.reverse()) this.$remove(start, end);
    return runs.length > 0;
  }

  private $resize(change: number): void {
    this.span += change;
    this.parent?.$resize(change);
  }
}

function peekAt({ leaf, index }: Cursor): unknown {
  return leaf.$values.peek(index);
}
