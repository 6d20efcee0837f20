/** The DOM's algorithms for changing a node's children. Each checks everything before it changes anything. */
import { Kind, NO_ROW } from "../table/page.js";
import { copyTree, isText } from "../table/subtrees.js";
import { domException } from "./exceptions.js";
import type { Node } from "./node.js";
import type { Tree } from "./tree.js";

export function insertNode(parent: Node, node: Node, child: Node | null): void {
  requireInsertable(parent, node, child, false);
  const { $tree: tree } = parent;
  const successor = child === null ? NO_ROW : child === node ? tree.nextOf(node.$row) : child.$row;
  place(tree, parent.$row, node, successor);
}

export function replaceNode(parent: Node, node: Node, child: Node): void {
  requireInsertable(parent, node, child, true);
  const { $tree: tree } = parent;
  const next = tree.nextOf(child.$row);
  const successor = node.$tree === tree && next === node.$row ? tree.nextOf(next) : next;
  tree.detach(child.$row);
  place(tree, parent.$row, node, successor);
}

export function replaceChildrenWith(parent: Node, node: Node): void {
  requireInsertable(parent, node, null, false);
  removeChildren(parent.$tree, parent.$row);
  place(parent.$tree, parent.$row, node, NO_ROW);
}

export function removeNode(parent: Node, child: Node): void {
  requireChild(parent, child);
  parent.$tree.detach(child.$row);
}

export function replaceChildrenWithText(tree: Tree, parent: number, text: string): void {
  tree.requireWritable(parent);
  removeChildren(tree, parent);
  if (text !== "") tree.insert(tree.create(Kind.text, undefined, text), parent);
}

/** Takes a node from its parent and, if it belongs to another document, moves its rows into this one. */
export function adopt(tree: Tree, node: Node): void {
  const { $tree: source, $row: root } = node;
  source.detach(root);
  if (source === tree) return;
  const onCopy = (original: number, copy: number): void => {
    const moved = source.existingNode(original);
    if (moved !== undefined) tree.takeOver(moved, copy, source);
    if (!source.isMarkedReadOnly(original)) return;
    tree.markReadOnly(copy, true);
    tree.document.$hasReadOnly = true;
  };
  tree.noteLoose(copyTree(source, root, tree, { deep: true, onCopy }));
  source.release(root);
}

export function normalize(tree: Tree, root: number): void {
  for (let row = root; row !== NO_ROW; row = tree.following(row, root)) {
    let kept = NO_ROW;
    for (const child of [...tree.childrenOf(row)]) {
      if (tree.kindOf(child) !== Kind.text || tree.isReadOnly(child)) kept = NO_ROW;
      else if (kept === NO_ROW && tree.dataOf(child) !== "") kept = child;
      else {
        if (kept !== NO_ROW) tree.setData(kept, tree.dataOf(kept) + tree.dataOf(child));
        tree.detach(child);
      }
    }
  }
}

function removeChildren(tree: Tree, parent: number): void {
  while (tree.firstChildOf(parent) !== NO_ROW) tree.detach(tree.firstChildOf(parent));
}

function place(tree: Tree, parent: number, node: Node, successor: number): void {
  adopt(tree, node);
  for (const row of node.nodeType === Kind.fragment ? [...tree.childrenOf(node.$row)] : [node.$row]) {
    tree.detach(row);
    tree.insert(row, parent, successor);
  }
}

function requireChild(parent: Node, child: Node): void {
  if (child.parentNode !== parent) throw domException("NotFoundError", "The node is not a child of this one.");
}

function requireInsertable(parent: Node, node: Node, child: Node | null, replaces: boolean): void {
  const [parentKind, kind] = [parent.nodeType, node.nodeType];
  if (parentKind !== Kind.document && parentKind !== Kind.fragment && parentKind !== Kind.element) {
    throw misplaced(`${parent.nodeName} cannot have children`);
  }
  if (node === parent || (node.hasChildNodes() && node.contains(parent))) throw misplaced("it would contain itself");
  if (child !== null) requireChild(parent, child);
  if (kind === Kind.attribute || kind === Kind.document) throw misplaced("an attribute or a document is never a child");
  if (parentKind === Kind.document) requireFitForDocument(parent, node, child?.$row ?? NO_ROW, replaces);
  else if (kind === Kind.doctype) throw misplaced("only a document can have a document type");

  parent.$tree.requireWritable(parent.$row);
  const origin = kind === Kind.fragment ? node.$row : node.$tree.parentOf(node.$row);
  if (origin !== NO_ROW) node.$tree.requireWritable(origin);
}

function requireFitForDocument({ $tree: tree, $row }: Node, node: Node, child: number, replaces: boolean): void {
  const source = node.$tree;
  const rows = node.nodeType === Kind.fragment ? [...source.childrenOf(node.$row)] : [node.$row];
  const kinds = rows.map((row) => source.kindOf(row));
  if (kinds.some(isText)) throw misplaced("a document cannot have text outside its element");

  const children = [...tree.childrenOf($row)];
  const present = children.map((row) => tree.kindOf(row));
  present.splice(child === NO_ROW ? children.length : children.indexOf(child), replaces ? 1 : 0, ...kinds);
  const outline = present.filter((kind) => kind === Kind.doctype || kind === Kind.element);
  if (outline.length > 2 || (outline.length === 2 && (outline[0] !== Kind.doctype || outline[1] !== Kind.element))) {
    throw misplaced("a document has at most one document type, and after it at most one element");
  }
}

function misplaced(reason: string): DOMException {
  return domException("HierarchyRequestError", `The node cannot be put there: ${reason}.`);
}
