/** The operators that put nodes in document order. fontoxpath's own take time by the square of the siblings. */
import { Kind } from "../table/page.js";
import { nodeKind, rootOf } from "./data-model.js";
import { XPathError } from "./errors.js";
import { Pointer, type Source } from "./pointers.js";
import { type Step, takeStep } from "./steps.js";

const BATCH_ROWS = 512;

/** Some of a sorted set of nodes. It passes through fontoxpath as one item, and is opened only if they are needed. */
export class Batch {
  readonly nodeType: number = Kind.free;

  constructor(
    readonly source: Source,
    readonly rows: number[],
  ) {}

  open(): Pointer[] {
    return this.rows.map((row) => this.source.pointerAt(row));
  }
}

type NodeSet = Map<Source, number[]>;

/** @param items Nodes in any order, or the batches of one set. */
export function follow(items: unknown[], fromRoot: boolean, steps: readonly Step[]): Batch[] {
  const set = setOf(items, "XPTY0019", "A step of a path can only start from nodes");
  for (const [source, rows] of set) {
    const origins = fromRoot ? rows.map((row) => documentAround(source, row)) : rows;
    set.set(
      source,
      steps.reduce((reached, step) => takeStep(source.table, source.order, reached, step), origins),
    );
  }
  return batchesOf(set);
}

/** From one node, nearest first, as positions count. */
export function alongAxis(origin: unknown[], step: Step): Batch[] {
  const batches = follow(origin, false, [step]);
  return step.axis.isReverse ? batches.reverse().map(({ source, rows }) => new Batch(source, rows.reverse())) : batches;
}

export function inDocumentOrder(items: unknown[]): Batch[] {
  return batchesOf(setOf(items, "XPTY0018", "A path gives either nodes or other values, not both"));
}

export function union(items: unknown[], others: unknown[]): Batch[] {
  const set = operand(items);
  for (const [source, rows] of operand(others))
    set.set(source, source.order.sorted(rows.concat(set.get(source) ?? [])));
  return batchesOf(set);
}

/** The intersection, or else the difference. */
export function sift(items: unknown[], others: unknown[], keepsShared: boolean): Batch[] {
  const [set, otherSet] = [operand(items), operand(others)];
  for (const [source, rows] of set) {
    const shared = new Set(otherSet.get(source));
    set.set(
      source,
      rows.filter((row) => shared.has(row) === keepsShared),
    );
  }
  return batchesOf(set);
}

/** Gives -1, 0 or 1, or nothing if either has no node. */
export function compareNodes(items: unknown[], others: unknown[]): number | undefined {
  if (items.length === 0 || others.length === 0) return undefined;
  const [one, other] = [items[0], others[0]];
  if (items.length > 1 || others.length > 1 || !(one instanceof Pointer && other instanceof Pointer)) {
    throw new XPathError("XPTY0004", "The operators is, << and >> need one node on each side");
  }
  return Math.sign(one.source.rank - other.source.rank || one.source.order.compare(one.row, other.row));
}

function operand(items: unknown[]): NodeSet {
  return setOf(items, "XPTY0004", "The operators |, union, intersect and except need nodes on each side");
}

function setOf(items: unknown[], code: string, complaint: string): NodeSet {
  const set: NodeSet = new Map();
  for (const item of items) {
    if (!(item instanceof Pointer || item instanceof Batch)) throw new XPathError(code, complaint);
    const rows = set.get(item.source) ?? [];
    if (rows.length === 0) set.set(item.source, rows);
    if (item instanceof Batch) rows.push(...item.rows);
    else rows.push(item.row);
  }
  if (items[0] instanceof Pointer) for (const [source, rows] of set) set.set(source, source.order.sorted(rows));
  return set;
}

function batchesOf(set: NodeSet): Batch[] {
  const batches: Batch[] = [];
  for (const [source, rows] of [...set].sort(([one], [other]) => one.rank - other.rank)) {
    for (let at = 0; at < rows.length; at += BATCH_ROWS)
      batches.push(new Batch(source, rows.slice(at, at + BATCH_ROWS)));
  }
  return batches;
}

function documentAround({ table }: Source, row: number): number {
  const root = rootOf(table, row);
  if (nodeKind(table, root) === Kind.document) return root;
  throw new XPathError("XPDY0050", "The node is not in a document, so a path cannot start with /. Start it with ./");
}
