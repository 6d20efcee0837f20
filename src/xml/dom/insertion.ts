/** The members that take any number of nodes and strings. */
import { insertNode, replaceNode } from "./mutation.js";
import { Node } from "./node.js";

export type Insertable = Node | string;

/** One node for all of them: itself, or a fragment. */
export function gather({ $document: document }: Node, given: readonly Insertable[]): Node {
  const nodes = given.map((each) => (each instanceof Node ? each : document.createTextNode(each)));
  if (nodes.length === 1) return nodes[0] as Node;
  const fragment = document.createDocumentFragment();
  for (const node of nodes) fragment.appendChild(node);
  return fragment;
}

export function insertAhead(child: Node, nodes: readonly Insertable[]): void {
  const parent = writableParent(child);
  if (parent === null) return;
  const previous = nearestOutside(child, "previousSibling", nodes);
  const node = gather(child, nodes);
  insertNode(parent, node, previous === null ? parent.firstChild : previous.nextSibling);
}

export function insertBehind(child: Node, nodes: readonly Insertable[]): void {
  const parent = writableParent(child);
  const next = nearestOutside(child, "nextSibling", nodes);
  if (parent !== null) insertNode(parent, gather(child, nodes), next);
}

export function insertInstead(child: Node, nodes: readonly Insertable[]): void {
  const parent = writableParent(child);
  if (parent === null) return;
  const next = nearestOutside(child, "nextSibling", nodes);
  const node = gather(child, nodes);
  if (child.parentNode === parent) replaceNode(parent, node, child);
  else insertNode(parent, node, next);
}

/** Checked first, because gathering takes the nodes from where they are. */
function writableParent(child: Node): Node | null {
  const parent = child.parentNode;
  parent?.$tree.requireWritable(parent.$row);
  return parent;
}

function nearestOutside(
  child: Node,
  side: "previousSibling" | "nextSibling",
  nodes: readonly Insertable[],
): Node | null {
  let sibling = child[side];
  while (sibling !== null && nodes.includes(sibling)) sibling = sibling[side];
  return sibling;
}
