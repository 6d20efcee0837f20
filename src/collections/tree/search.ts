import { compareKeys } from "../keys.js";
import { searchStored } from "../stored-keys.js";
import { childAt, countBefore, isLeaf, type TreeNode, widthOf } from "./node.js";

/** A place in a tree: at an entry, or at the end of a leaf. Any insertion or removal makes it stale. */
export interface Place {
  /** The branches above the leaf, root first, each with the child that was taken. */
  readonly trail: { node: TreeNode; index: number }[];
  readonly leaf: TreeNode;
  readonly index: number;
}

export type Compare = (first: unknown, second: unknown) => number;

/** The place of the entry at a position. The position after the last entry gives the end of the last leaf. */
export function placeAt(root: TreeNode, position: number): Place {
  const trail: Place["trail"] = [];
  let node = root;
  let rest = position;
  while (!isLeaf(node)) {
    const counts = node.$counts;
    let index = 0;
    for (; index < counts.length - 1 && rest >= counts.raw(index); index++) rest -= counts.raw(index);
    trail.push({ node, index });
    node = childAt(node, index);
  }
  return { trail, leaf: node, index: rest };
}

export function endOf(root: TreeNode): Place {
  const trail: Place["trail"] = [];
  let node = root;
  while (!isLeaf(node)) {
    const index = widthOf(node) - 1;
    trail.push({ node, index });
    node = childAt(node, index);
  }
  return { trail, leaf: node, index: widthOf(node) };
}

/** The place of a key, or else where it would go. */
export function placeOf(root: TreeNode, key: unknown, compare: Compare): Place & { readonly found: boolean } {
  const trail: Place["trail"] = [];
  for (let node = root; ; ) {
    const match = search(node, key, compare);
    if (isLeaf(node)) return { trail, leaf: node, index: match < 0 ? ~match : match, found: match >= 0 };
    const index = match < 0 ? Math.max(0, ~match - 1) : match;
    trail.push({ node, index });
    node = childAt(node, index);
  }
}

/** The value of a key or, unless that is wanted, whether the key is there. Unlike `placeOf`, it makes no trail. */
export function lookUp(root: TreeNode, key: unknown, compare: Compare, wantsValue: boolean): unknown {
  for (let node = root; ; ) {
    const match = search(node, key, compare);
    if (isLeaf(node)) return wantsValue ? (match < 0 ? undefined : node.$values.get(match)) : match >= 0;
    node = childAt(node, match < 0 ? Math.max(0, ~match - 1) : match);
  }
}

export function positionOf({ trail, index }: Place): number {
  return trail.reduce((sum, step) => sum + countBefore(step.node, step.index), index);
}

/** The index of the key, or the complement of the index where it would go. */
function search(node: TreeNode, key: unknown, compare: Compare): number {
  const keys = node.$keys;
  if (compare === compareKeys) return searchStored(keys, key);
  let low = 0;
  let high = keys.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compare(keys.peek(middle), key);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return ~low;
}
