import type { Element } from "./element.js";
import { insertAhead, insertBehind, insertInstead } from "./insertion.js";
import { elementFrom } from "./lists.js";
import { Node } from "./node.js";

/** What document types and character data share. An element has the same members. */
export abstract class ChildNode extends Node {
  get previousElementSibling(): Element | null {
    return elementBeside(this, "previousOf");
  }

  get nextElementSibling(): Element | null {
    return elementBeside(this, "nextOf");
  }

  before(...nodes: (Node | string)[]): void {
    insertAhead(this, nodes);
  }

  after(...nodes: (Node | string)[]): void {
    insertBehind(this, nodes);
  }

  replaceWith(...nodes: (Node | string)[]): void {
    insertInstead(this, nodes);
  }

  remove(): void {
    this.$tree.detach(this.$row);
  }
}

export function elementBeside(node: Node, side: "previousOf" | "nextOf"): Element | null {
  const { $tree: tree, $row: row } = node;
  return tree.nodeOrNull(elementFrom(tree, tree[side](row), side));
}
