import { decodeSlots, forEachReference, Packed, Reference, type Slots } from "../../codec/index.js";
import type { Prefetching } from "../../store/index.js";
import type { Schema } from "../classes/schema.js";
import type { Cache } from "./cache.js";
import type { Cell } from "./cell.js";

/** The references in a field's value, or in the entries of a collection's node, in order. */
interface List {
  readonly references: readonly Reference[];
  /** The id of the inner node that it is, which is itself in a list. */
  readonly node: number | undefined;
}

interface Place {
  readonly list: List;
  readonly index: number;
  /** Where else the same object is listed. */
  readonly other: Place | undefined;
}

type Step = 1 | -1;

/** A miss belongs to a walk if the run has loaded one of so many objects beside it. */
const NEAR = 128;
/** How many objects are fetched: a few at first, and more for each that the run has loaded. */
const FETCHED = { first: 24, growth: 4, most: 512 };
/** A node counts for several objects, as those in it come with the next fetch. */
const NODE_WEIGHT = 4;
/** Bounds the work of one look, where most references lead to other classes or to cached objects. */
const MOST_PASSED = 8192;

/** The lists that a run has opened, and where in them it has had to load. */
export class Walks {
  readonly loaded = new Set<number>();
  /** Objects of other classes are passed over, so that a walk over keys does not fetch the values. */
  readonly classes = new Set<number | undefined>();

  private readonly places = new Map<number, Place>();
  private readonly added = new Set<Cell | Packed>();
  private readonly nodes = new Map<number, readonly Reference[]>();

  constructor(
    private readonly store: Prefetching,
    private readonly cache: Cache,
    private readonly schema: Schema,
  ) {}

  add(source: Cell | Packed): void {
    if (this.added.has(source)) return;
    this.added.add(source);
    const list =
      source instanceof Packed
        ? { references: referencesIn(() => [[source]]), node: undefined }
        : {
            references: this.entriesOf(source.id, source.base) ?? [],
            node: this.isNode(source) ? source.id : undefined,
          };
    for (const [index, { id }] of list.references.entries()) {
      this.places.set(id, { list, index, other: this.places.get(id) });
    }
  }

  /** The objects that are likely to be missed next, nearest first. */
  after(id: number): number[] {
    for (let place = this.places.get(id); place !== undefined; place = place.other) {
      const ids = new Set<number>();
      if (this.hasLoadedNear(place, -1)) this.collect(place, 1, ids);
      if (this.hasLoadedNear(place, 1)) this.collect(place, -1, ids);
      ids.delete(id);
      if (ids.size > 0) return [...ids];
    }
    return [];
  }

  private hasLoadedNear(place: Place, step: Step): boolean {
    let left = NEAR;
    for (const reference of this.beside(place, step)) {
      if (this.loaded.has(reference.id)) return true;
      // A walk that had come this way would have loaded the node.
      if (--left === 0 || (this.isNode(reference) && this.isMissing(reference))) break;
    }
    return false;
  }

  private collect(place: Place, step: Step, ids: Set<number>): void {
    let left = Math.min(FETCHED.most, FETCHED.first + FETCHED.growth * this.loaded.size);
    for (const reference of this.beside(place, step)) {
      const isMissing = this.isMissing(reference);
      if (isMissing) ids.add(reference.id);
      // What is fetched already counts too, or fetches would run further and further ahead.
      if (this.cache.peek(reference.id)?.state === undefined)
        left -= isMissing && this.isNode(reference) ? NODE_WEIGHT : 1;
      if (left <= 0) return;
    }
  }

  /** The references from a place on: to the end of its list, and then through the nodes beside it that are at hand. */
  private *beside(start: Place, step: Step): Generator<Reference> {
    const pending: { references: readonly Reference[]; index: number }[] = [];
    let place: Place | undefined = start;
    for (let passed = 0; passed < MOST_PASSED; passed++) {
      if (pending.length === 0) {
        if (place === undefined) return;
        const { references, node }: List = place.list;
        pending.push({ references, index: place.index });
        place = node === undefined ? undefined : this.places.get(node);
      }
      const top = pending.at(-1) as (typeof pending)[number];
      top.index += step;
      const reference = top.references[top.index];
      if (reference === undefined) pending.pop();
      else if (this.isNode(reference)) {
        yield reference;
        const references = this.entriesOf(reference.id, this.cache.peek(reference.id)?.state);
        if (references) pending.push({ references, index: step === 1 ? -1 : references.length });
      } else if (this.classes.has(reference.classId)) yield reference;
    }
  }

  /** `undefined` if the node is not at hand. */
  private entriesOf(id: number, state: Slots | null | undefined): readonly Reference[] | undefined {
    if (!this.nodes.has(id)) {
      const bytes = state ? undefined : this.store.fetched(id)?.state;
      if (state || bytes)
        this.nodes.set(
          id,
          referencesIn(() => state ?? decodeSlots(bytes as Buffer)),
        );
    }
    return this.nodes.get(id);
  }

  private isNode({ classId }: Reference): boolean {
    return this.schema.peekClass(classId)?.definition.part === true;
  }

  private isMissing({ id }: Reference): boolean {
    return this.cache.peek(id)?.state === undefined && this.store.fetched(id) === undefined;
  }
}

/** Those in a state's lists of entries. The lists run in parallel, so a key comes with its value. */
function referencesIn(state: () => Slots): Reference[] {
  const found: Reference[] = [];
  const visit = (id: number, classId: number): number => found.push(new Reference(id, classId));
  try {
    const lists: Slots[] = state().filter((slot) => Array.isArray(slot));
    for (let index = 0; lists.some(({ length }) => index < length); index++) {
      for (const { [index]: entry } of lists) {
        if (entry instanceof Reference) found.push(entry);
        else if (entry instanceof Packed) forEachReference(Buffer.from(entry.data, "latin1"), visit);
      }
    }
  } catch {
    // Damage is for the call that uses the object to report.
  }
  return found;
}
