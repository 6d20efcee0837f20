import { XMLNS_NAMESPACE } from "../names.js";
import type { NodeTable } from "../table/node-table.js";
import { Kind, NO_ROW } from "../table/page.js";
import { firstChild, lastChild, nextSibling, previousSibling } from "./data-model.js";

/** Says whether to go on. */
export type Visit = (row: number) => boolean;
type Move = (table: NodeTable, row: number) => number;

export interface Axis {
  /** Visits the nodes nearest first, without recursion. */
  walk(table: NodeTable, origin: number, visit: Visit): void;
  /** The same from the far end, where that is as cheap. */
  readonly walkBack?: Axis["walk"];
  readonly isReverse?: boolean;
  /** Origins in document order give nodes in document order, each once. */
  readonly keepsOrder?: boolean;
}

const itself: Move = (_, row) => row;
const nothing: Move = () => NO_ROW;
const parent: Move = (table, row) => table.parentOf(row);

function chain(first: Move, next: Move): Axis["walk"] {
  return (table, origin, visit) => {
    let row = first(table, origin);
    while (row !== NO_ROW && visit(row)) row = next(table, row);
  };
}

/** The first node after the row's subtree that lies under `root`. */
function beyond(table: NodeTable, row: number, root: number = NO_ROW): number {
  for (let at = row; at !== root; at = table.parentOf(at)) {
    const next = nextSibling(table, at);
    if (next !== NO_ROW) return next;
  }
  return NO_ROW;
}

function onward(table: NodeTable, row: number, root: number = NO_ROW): number {
  const child = firstChild(table, row);
  return child === NO_ROW ? beyond(table, row, root) : child;
}

function descending(first: Move): Axis["walk"] {
  return (table, origin, visit) => {
    let row = first(table, origin);
    while (row !== NO_ROW && visit(row)) row = onward(table, row, origin);
  };
}

function firstFollowing(table: NodeTable, row: number): number {
  const owner = table.kindOf(row) === Kind.attribute ? table.parentOf(row) : NO_ROW;
  return owner === NO_ROW ? beyond(table, row) : onward(table, owner);
}

function walkPreceding(table: NodeTable, origin: number, visit: Visit): void {
  let ancestor = table.parentOf(origin);
  for (let row = origin; row !== NO_ROW; ) {
    let before = previousSibling(table, row);
    if (before === NO_ROW) row = table.parentOf(row);
    for (; before !== NO_ROW; before = lastChild(table, row)) row = before;
    if (row === NO_ROW) return;
    if (row === ancestor) ancestor = table.parentOf(row);
    else if (!visit(row)) return;
  }
}

/** Namespace declarations are no attributes to XPath. */
function attributeFrom(table: NodeTable, start: number): number {
  let row = start;
  while (row !== NO_ROW && table.nameOf(row).namespaceURI === XMLNS_NAMESPACE) row = table.nextOf(row);
  return row;
}

export const AXES = {
  self: { walk: chain(itself, nothing), keepsOrder: true },
  attribute: {
    walk: chain(
      (table, row) => attributeFrom(table, table.firstAttributeOf(row)),
      (table, row) => attributeFrom(table, table.nextOf(row)),
    ),
    keepsOrder: true,
  },
  child: { walk: chain(firstChild, nextSibling), walkBack: chain(lastChild, previousSibling) },
  descendant: { walk: descending(firstChild) },
  "descendant-or-self": { walk: descending(itself) },
  "following-sibling": { walk: chain(nextSibling, nextSibling) },
  following: { walk: chain(firstFollowing, onward) },
  parent: { walk: chain(parent, nothing), isReverse: true },
  ancestor: { walk: chain(parent, parent), isReverse: true },
  "ancestor-or-self": { walk: chain(itself, parent), isReverse: true },
  "preceding-sibling": { walk: chain(previousSibling, previousSibling), isReverse: true },
  preceding: { walk: walkPreceding, isReverse: true },
} as Record<AxisName, Axis>;

export type AxisName =
  | "self"
  | "attribute"
  | "child"
  | "parent"
  | `${"descendant" | "ancestor"}${"" | "-or-self"}`
  | `${"following" | "preceding"}${"" | "-sibling"}`;
