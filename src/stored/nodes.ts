/** The nodes of collections, as they are stored. See docs/formats/records.md. */
import { type Catalog, classAt, type Layout, SYSTEM_LAYOUT } from "../runtime/catalog/index.js";
import { decodePlain, Packed, Reference, type Slots } from "../runtime/codec/index.js";
import type { Snapshot, StoredRecord } from "../runtime/store/index.js";

/** The three lists come first in every collection and node. A blob's size follows them. */
export type NodeSlots = [keys: Slots, values: Slots, counts: number[], ...others: unknown[]];

export type Records = Pick<Snapshot, "load">;

/** Far above any real tree, and within the stack. */
export const MAX_HEIGHT = 64;

export function isCollection(catalog: Catalog, layout: Layout): boolean {
  return Boolean(layout.fields[0]?.entries) && classAt(catalog, layout.classId).kind === "object";
}

export function isBlob(layout: Layout): boolean {
  return layout.fields[3]?.name === "$size";
}

export function isNode(catalog: Catalog, record: StoredRecord | undefined): record is StoredRecord {
  const layout = record && record.layout !== SYSTEM_LAYOUT ? catalog.layouts[record.layout - 1] : undefined;
  return layout !== undefined && classAt(catalog, layout.classId).kind === "part";
}

export function widthOf([keys, values]: NodeSlots): number {
  return values.length || keys.length;
}

/** The number of entries under a node. */
export function countOf(node: NodeSlots): number {
  return node[2].length === 0 ? widthOf(node) : node[2].reduce((sum, count) => sum + count, 0);
}

/** Whether its lists run in parallel. */
export function isWellFormed(node: NodeSlots): boolean {
  const [keys, values, counts] = node;
  const fits = (list: Slots): boolean => Array.isArray(list) && (list.length === 0 || list.length === widthOf(node));
  if (![values, keys, counts].every(Array.isArray) || ![keys, values, counts].every(fits)) return false;
  return counts.every((count, index) => Number.isSafeInteger(count) && values[index] instanceof Reference);
}

/** The bytes in an entry of a blob. */
export function chunkIn(slot: unknown): Buffer | undefined {
  const chunk = slot instanceof Packed ? decodePlain(Buffer.from(slot.data, "latin1")) : undefined;
  return Buffer.isBuffer(chunk) ? chunk : undefined;
}
