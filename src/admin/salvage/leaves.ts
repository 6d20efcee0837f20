/** The leaves of a broken collection: finding them, making them agree, and building a new tree over them. */
import { CHUNK_BYTES } from "../../collections/blob.js";
import { compareKeys } from "../../collections/keys.js";
import { CLASSLESS, layoutAt } from "../../runtime/catalog/index.js";
import { decodeSlots, Encoder, encodeSlots, Packed, PLAIN, Reference, unpack } from "../../runtime/codec/index.js";
import type { StoredRecord } from "../../runtime/store/index.js";
import { chunkIn, countOf, type NodeSlots } from "../../stored/nodes.js";
import type { Draft } from "./draft.js";

/** A leaf by its id, which is 0 for one that is lost. */
export interface Leaf {
  readonly id: number;
  readonly count: number;
  /** It may be an older version, and so overlap its neighbours. */
  readonly isSuspect: boolean;
}

const BRANCH_WIDTH = 32;

export function nodeAt(draft: Draft, id: number): NodeSlots {
  return decodeSlots((draft.load(id) as StoredRecord).state) as NodeSlots;
}

export function nodeRecord(draft: Draft, node: NodeSlots, layout = draft.layoutOf("$Node")): StoredRecord {
  return { layout, state: encodeSlots(node, "A collection") };
}

/** Whether the leaves show the built-in order of keys. A subclass may have another, which only its code knows. */
export function hasBuiltInOrder(draft: Draft, leaves: readonly Leaf[]): boolean {
  let previous: unknown[] = [];
  for (const leaf of leaves) {
    const own = keysOf(draft, leaf);
    const keys = leaf.isSuspect ? own : [...previous, ...own];
    if (keys.some((key, index) => index > 0 && compare(keys[index - 1], key) >= 0)) return false;
    if (!leaf.isSuspect) previous = own.slice(-1);
  }
  return true;
}

/** Sorts the leaves, and cuts from each the entries that belong to its neighbours. A suspect leaf gives way. */
export function inKeyOrder(draft: Draft, leaves: readonly Leaf[]): Leaf[] {
  const sorted = leaves
    .map((leaf) => ({ leaf, first: keysOf(draft, leaf)[0], limit: [] as unknown[] }))
    .sort((a, b) => compare(a.first, b.first) || Number(a.leaf.isSuspect) - Number(b.leaf.isSuspect));
  let limit: unknown[] = [];
  for (const each of sorted.toReversed()) {
    if (each.leaf.isSuspect) each.limit = limit;
    else limit = [each.first];
  }
  let last: unknown[] = [];
  return sorted.flatMap(({ leaf, limit }) => {
    const keys = keysOf(draft, leaf);
    const stays = keys.map(
      (key) => last.every((it) => compare(it, key) < 0) && limit.every((it) => compare(key, it) < 0),
    );
    const kept = keys.filter((_, index) => stays[index]);
    if (kept.length > 0) last = kept.slice(-1);
    if (kept.length === keys.length) return [leaf];
    const lists = nodeAt(draft, leaf.id).map((list) => (list as unknown[]).filter((_, index) => stays[index]));
    draft.set(leaf.id, kept.length > 0 ? nodeRecord(draft, lists as NodeSlots) : undefined);
    return kept.length > 0 ? [{ ...leaf, count: kept.length }] : [];
  });
}

/** Fills a blob's lost chunks with zeros, so that every other byte stays at its offset. */
export function asWholeBlob(
  draft: Draft,
  leaves: readonly Leaf[],
  knownSize: unknown,
): { leaves: Leaf[]; size: number; zeroed: [number, number][] } {
  const pack = (bytes: Buffer): Packed => new Encoder(PLAIN).pack(bytes, "A blob");
  const blank = nodeRecord(draft, [[], [pack(Buffer.alloc(CHUNK_BYTES))], []]);
  const chunks = leaves.reduce((sum, { count }) => sum + count, 0);
  const isSizeKnown = Number.isSafeInteger(knownSize) && Math.ceil((knownSize as number) / CHUNK_BYTES) === chunks;
  const zeroed: [number, number][] = [];
  let size = 0;
  const resized = (slot: unknown, isLost: boolean): unknown => {
    const chunk = (!isLost && chunkIn(slot)) || Buffer.alloc(0);
    const isLast = size === (chunks - 1) * CHUNK_BYTES;
    const lastLength = isSizeKnown ? (knownSize as number) - size : Math.min(chunk.length || CHUNK_BYTES, CHUNK_BYTES);
    const length = isLast ? lastLength : CHUNK_BYTES;
    const [start, before] = [size + chunk.length, zeroed.at(-1)];
    size += length;
    if (start < size && before?.[1] === start) before[1] = size;
    else if (start < size) zeroed.push([start, size]);
    return length === (isLost ? CHUNK_BYTES : chunk.length) ? slot : pack(Buffer.concat([chunk], length));
  };
  const whole = leaves
    .flatMap((leaf) => Array.from({ length: leaf.id === 0 ? leaf.count : 1 }, () => leaf))
    .map((leaf) => {
      const id = leaf.id || draft.add(blank);
      const [, slots] = nodeAt(draft, id);
      const fitted = slots.map((slot) => resized(slot, leaf.id === 0));
      if (fitted.some((slot, index) => slot !== slots[index])) draft.set(id, nodeRecord(draft, [[], fitted, []]));
      return { ...leaf, id, count: slots.length };
    });
  return { leaves: whole, size, zeroed };
}

/** Adds new branches over the leaves, and gives the lists of the root. */
export function treeOver(draft: Draft, leaves: readonly Leaf[]): NodeSlots {
  const [only] = leaves;
  if (only && leaves.length === 1) {
    const lists = nodeAt(draft, only.id);
    draft.set(only.id, undefined);
    return lists;
  }
  const { classId } = layoutAt(draft.catalog, draft.layoutOf("$Node"));
  type Child = Pick<Leaf, "id" | "count">;
  const branchOver = (children: readonly Child[]): NodeSlots => [
    children.flatMap(({ id }) => nodeAt(draft, id)[0].slice(0, 1)),
    children.map(({ id }) => new Reference(id, classId)),
    children.map(({ count }) => count),
  ];
  let level: readonly Child[] = leaves;
  while (level.length > BRANCH_WIDTH) {
    const below = level;
    const length = Math.ceil(below.length / BRANCH_WIDTH);
    const edge = (index: number): number => Math.floor((index * below.length) / length);
    level = Array.from({ length }, (_, index) => {
      const branch = branchOver(below.slice(edge(index), edge(index + 1)));
      return { id: draft.add(nodeRecord(draft, branch)), count: countOf(branch) };
    });
  }
  return branchOver(level);
}

function keysOf(draft: Draft, { id }: Leaf): unknown[] {
  return nodeAt(draft, id)[0].map((key) => (key instanceof Packed ? unpack(key, CLASSLESS) : key));
}

/** As `compareKeys`, for keys whose objects are only references. */
function compare(first: unknown, second: unknown): number {
  const rankOf = (key: unknown): number => (Array.isArray(key) ? 2 : key instanceof Reference ? 1 : 0);
  if (rankOf(first) !== rankOf(second)) return rankOf(first) - rankOf(second);
  if (first instanceof Reference) return first.id - (second as Reference).id;
  if (!Array.isArray(first)) return compareKeys(first, second);
  const others = second as unknown[];
  const orders = first.slice(0, others.length).map((member, index) => compare(member, others[index]));
  return orders.find((order) => order !== 0) ?? first.length - others.length;
}
