import { notesOf, Packed, Reference, type Slots } from "../../codec/index.js";
import { cellOf } from "../objects/link.js";
import { active, currentRun } from "./active-run.js";
import { weightOf } from "./weight.js";

/** A new entry is held live, packed and in its record before its call is over. */
const LIVE_BYTES_FACTOR = 3;
const ENTRY = "A collection's entry";

/**
 * The list in a field of a collection's node. Unlike an array in a field, it opens one element at a time, and each
 * element owns its plain values. Outside a database it is simply a list.
 */
export class Entries<T> {
  /** Slots that have not been opened, and live values. It is `base` itself until something is opened or changed. */
  items: unknown[];

  /** So many items at each end are still those of `base`. */
  sameAtStart: number;
  sameAtEnd: number;

  private knownWeight: number | undefined = undefined;
  /** It was made by a hook that cannot change stored state, which may therefore change it. */
  private readonly scratch: boolean;

  /** @param base The stored slots, which are never changed. */
  constructor(readonly base?: Slots) {
    this.items = base ?? [];
    this.sameAtStart = this.sameAtEnd = this.items.length;

    this.scratch = base === undefined && active.run?.readOnlyHook !== undefined;
  }

  static of<T>(values: Iterable<T>): Entries<T> {
    const entries = new Entries<T>();
    entries.items = [...values];
    return entries;
  }

  get length(): number {
    return this.items.length;
  }

  /** Roughly its size when stored, in bytes. */
  get weight(): number {
    if (this.items === this.base) return notesOf(this.base).weight;
    this.knownWeight ??= this.items.reduce<number>((sum, item) => sum + weightOf(item), 0);
    return this.knownWeight;
  }

  /** The live value: changing it in place changes the entry. */
  get(index: number): T {
    const item = this.items[index];
    if (typeof item !== "object" || item === null) return item as T;
    if (!(item instanceof Packed)) return this.peek(index);
    const value = currentRun("A collection").unpack(item, ENTRY);
    this.own(index, index + 1)[index] = value;
    return value as T;
  }

  /** The value, only to be looked at: a change to it may or may not be kept. Cheaper than `get`. */
  peek(index: number): T {
    const item = this.items[index];
    if (typeof item !== "object" || item === null) return item as T;
    if (item instanceof Reference) return currentRun("A collection").follow(this.items, index, item) as T;
    return (item instanceof Packed ? currentRun("A collection").peek(item, ENTRY) : item) as T;
  }

  set(index: number, value: T): void {
    this.change(index, index + 1, weightOf(value) - weightOf(this.items[index]))[index] = value;
  }

  insert(index: number, value: T): void {
    const items = this.change(index, index, weightOf(value));
    if (index === items.length) items.push(value);
    else items.splice(index, 0, value);
  }

  remove(start: number, end: number = start + 1): void {
    this.change(start, end, 0).splice(start, end - start);
    this.reweigh();
  }

  /** For when values may have changed in place. */
  reweigh(): void {
    this.knownWeight = undefined;
  }

  /** Whether the element is a database object that this run has used, and so may have changed. */
  isInUse(index: number): boolean {
    return cellOf(this.peek(index) as object)?.run === active.run;
  }

  /** An element as it is, unopened. It is only good for comparing, or for putting into another list. */
  raw(index: number): T {
    return this.items[index] as T;
  }

  /** Moves the elements from `start` on to the end of another list, without opening them. */
  moveTo(target: Entries<T>, start = 0): void {
    target.own(target.length, target.length).push(...this.own(start, this.length).splice(start));
    this.knownWeight = target.knownWeight = undefined;
  }

  private change(start: number, end: number, weight: number): unknown[] {
    if (!this.scratch) active.run?.requireWritable("a collection");
    active.run?.charge(LIVE_BYTES_FACTOR * weight);
    const items = this.own(start, end);
    if (this.knownWeight !== undefined) this.knownWeight += weight;
    return items;
  }

  /** The items, for a change to those from `start` up to `end`. */
  private own(start: number, end: number): unknown[] {
    this.sameAtStart = Math.min(this.sameAtStart, start, this.items.length);
    this.sameAtEnd = Math.max(0, Math.min(this.sameAtEnd, this.items.length - end));
    if (this.items !== this.base) return this.items;
    this.knownWeight = notesOf(this.items).weight;
    this.items = this.items.slice();
    return this.items;
  }
}
