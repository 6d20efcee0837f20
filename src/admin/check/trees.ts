import { CHUNK_BYTES } from "../../collections/blob.js";
import { hasCode, messageOf } from "../../errors.js";
import { type Catalog, layoutAt } from "../../runtime/catalog/index.js";
import { decodeSlots, identityOf, type Reference } from "../../runtime/codec/index.js";
import { IdSet, sameSlot } from "../../runtime/engine/index.js";
import type { StoredRecord } from "../../runtime/store/index.js";
import {
  chunkIn,
  isBlob,
  isNode,
  isWellFormed,
  MAX_HEIGHT,
  type NodeSlots,
  type Records,
  widthOf,
} from "../../stored/nodes.js";

class Broken extends Error {}

/** What a walk has seen of one collection so far. */
interface Walk {
  readonly isBlob: boolean;
  readonly onNode: (() => void) | undefined;
  /** The depth of its leaves, and which of their lists are in use. */
  leafShape?: string;
  blobBytes: number;
}

/** Checks collections, with memory for one path of a tree and a bit for each node. */
export class TreeCheck {
  /** The nodes that the collections so far have led to. */
  readonly reached = new IdSet();
  nodeCount = 0;

  constructor(
    private readonly records: Records,
    private readonly catalog: Catalog,
  ) {}

  /** The first thing that is wrong with a collection. */
  problemOf(id: number, onNode?: () => void): string | undefined {
    const record = this.records.load(id) as StoredRecord;
    const root = decodeSlots(record.state) as NodeSlots;
    const walk: Walk = { isBlob: isBlob(layoutAt(this.catalog, record.layout)), onNode, blobBytes: 0 };
    try {
      this.count(root, "its root", 0, walk);
    } catch (error) {
      if (error instanceof Broken || hasCode(error, "OZONE_CORRUPT")) return messageOf(error);
      throw error;
    }
    if (!walk.isBlob || root[3] === walk.blobBytes) return undefined;
    return `its size is ${String(root[3])}, but it holds ${walk.blobBytes} bytes`;
  }

  private count(node: NodeSlots, label: string, depth: number, walk: Walk): number {
    walk.onNode?.();
    if (!isWellFormed(node)) throw new Broken(`the lists of ${label} do not match`);
    const [keys, values, counts] = node;
    if (depth > 0 && widthOf(node) === 0) throw new Broken(`${label} is empty`);
    if (depth > MAX_HEIGHT) throw new Broken(`${label} lies too deep`);
    if (counts.length === 0) return this.countLeaf(node, label, depth, walk);
    let total = 0;
    for (const [index, expected] of counts.entries()) {
      const { id } = values[index] as Reference;
      const childLabel = `node ${identityOf(id)}`;
      const record = this.records.load(id);
      if (!isNode(this.catalog, record)) throw new Broken(`${childLabel} is missing`);
      if (!this.reached.add(id)) throw new Broken(`${childLabel} is used twice`);
      this.nodeCount++;
      const child = decodeSlots(record.state) as NodeSlots;
      const found = this.count(child, childLabel, depth + 1, walk);
      if (found !== expected)
        throw new Broken(`${label} counts ${expected} entries in ${childLabel}, which has ${found}`);
      if (!sameSlot(keys[index], child[0][0])) throw new Broken(`${label} has the wrong first key for ${childLabel}`);
      total += found;
    }
    return total;
  }

  private countLeaf(leaf: NodeSlots, label: string, depth: number, walk: Walk): number {
    const [keys, values] = leaf;
    const shape = [depth, keys.length > 0, values.length > 0].join();
    walk.leafShape ??= shape;
    if (shape !== walk.leafShape) throw new Broken(`${label} is unlike the leaves before it`);
    for (const slot of walk.isBlob ? values : []) {
      const length = chunkIn(slot)?.length ?? 0;
      if (length === 0 || length > CHUNK_BYTES || walk.blobBytes % CHUNK_BYTES !== 0) {
        throw new Broken(`${label} holds or follows a chunk of the wrong size`);
      }
      walk.blobBytes += length;
    }
    return widthOf(leaf);
  }
}
