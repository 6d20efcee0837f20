import { HTML_NAMESPACE } from "../names.js";
import { Kind, NO_ROW } from "../table/page.js";
import { attributeValue } from "./attributes.js";
import type { Element } from "./element.js";
import type { Node } from "./node.js";
import type { Tree } from "./tree.js";

/** Gives the row of a list that follows another, or the first for `NO_ROW`. */
export type Step = (tree: Tree, owner: number, row: number) => number;

/** Gives a test of whether the rows that a list has found, from now on, still hold. */
export type Watch = (tree: Tree, owner: number, found: readonly number[]) => () => boolean;

const OWN_MOVES: Watch = (tree, owner) => {
  const moves = tree.movesUnder(owner);
  return () => tree.movesUnder(owner) === moves;
};

const INDEX = /^(?:0|[1-9]\d*)$/;

/** Lets a list be read as `list[3]`. */
const INDEXED: ProxyHandler<LiveList<Node>> = {
  get: (list, key) => (isIndex(key) ? (list.item(Number(key)) ?? undefined) : Reflect.get(list, key)),
  has: (list, key) => (isIndex(key) ? list.item(Number(key)) !== null : key in list),
};

/** A list that follows its document. It finds its rows as far as they are asked for, and again after a change. */
export abstract class LiveList<T extends Node> implements Iterable<T> {
  readonly [index: number]: T;

  private rows: number[] = [];
  private isComplete = false;
  private tree: Tree | undefined = undefined;
  private owner = NO_ROW;
  private holds: (() => boolean) | undefined = undefined;

  /** @internal */
  constructor(
    /** @internal */ protected readonly $owner: Node,
    private readonly step: Step,
    private readonly watch: Watch = OWN_MOVES,
  ) {
    // biome-ignore lint/correctness/noConstructorReturn: only a Proxy can answer for any index
    return new Proxy(this, INDEXED) as this;
  }

  get length(): number {
    this.findUpTo(Number.POSITIVE_INFINITY);
    return this.rows.length;
  }

  item(index: number): T | null {
    const tree = this.findUpTo(index >>> 0);
    return tree.nodeOrNull<T>(this.rows[index >>> 0] ?? NO_ROW);
  }

  *[Symbol.iterator](): IterableIterator<T> {
    for (let index = 0, node = this.item(0); node !== null; node = this.item(++index)) yield node;
  }

  private findUpTo(index: number): Tree {
    const { $tree: tree, $row: owner } = this.$owner;
    if (tree !== this.tree || owner !== this.owner || !this.holds?.()) {
      const found: number[] = [];
      Object.assign(this, { rows: found, isComplete: false, tree, owner, holds: this.watch(tree, owner, found) });
    }
    const { rows } = this;
    while (!this.isComplete && rows.length <= index) {
      const row = this.step(tree, owner, rows.at(-1) ?? NO_ROW);
      if (row === NO_ROW) this.isComplete = true;
      else rows.push(row);
    }
    return tree;
  }
}

/** A live list of nodes. It cannot be stored or returned to a client: spread it into an array. */
export class NodeList<T extends Node = Node> extends LiveList<T> {
  forEach(visit: (node: T, index: number, list: this) => void, self?: unknown): void {
    for (const [index, node] of this.entries()) visit.call(self, node, index, this);
  }

  *entries(): IterableIterator<[number, T]> {
    let index = 0;
    for (const node of this) yield [index++, node];
  }

  *keys(): IterableIterator<number> {
    for (const [index] of this.entries()) yield index;
  }

  values(): IterableIterator<T> {
    return this[Symbol.iterator]();
  }
}

/** A live list of elements. It cannot be stored or returned to a client: spread it into an array. */
export class HTMLCollection extends LiveList<Element> {
  /** The first element with that `id` or, among HTML elements, that `name`. */
  namedItem(name: string): Element | null {
    for (const element of name === "" ? [] : this) {
      const has = (attribute: string): boolean => attributeValue(element.$tree, element.$row, attribute) === name;
      if (has("id") || (element.namespaceURI === HTML_NAMESPACE && has("name"))) return element;
    }
    return null;
  }
}

export const CHILDREN: Step = (tree, owner, row) => (row === NO_ROW ? tree.firstChildOf(owner) : tree.nextOf(row));

export const CHILD_ELEMENTS: Step = (tree, owner, row) => elementFrom(tree, CHILDREN(tree, owner, row), "nextOf");

/** The row itself if it is an element, or else the nearest sibling in that direction that is. */
export function elementFrom(tree: Tree, start: number, direction: "nextOf" | "previousOf"): number {
  let row = start;
  while (row !== NO_ROW && tree.kindOf(row) !== Kind.element) row = tree[direction](row);
  return row;
}

/** For the elements under the owner that pass a test. */
export function descendants(matches: (tree: Tree, element: number) => boolean): Step {
  return (tree, owner, start) => {
    let row = tree.following(start === NO_ROW ? owner : start, owner);
    while (row !== NO_ROW && !(tree.kindOf(row) === Kind.element && matches(tree, row)))
      row = tree.following(row, owner);
    return row;
  };
}

/** The same list for the same node and member throughout a call, so that a loop over its indexes is linear. */
export function sameList<List extends object>(owner: Node, member: string, create: () => List): List {
  const { lists } = owner.$tree;
  const key = `${owner.$row} ${member}`;
  if (!lists.has(key)) lists.set(key, create());
  return lists.get(key) as List;
}

function isIndex(key: string | symbol): key is string {
  return typeof key === "string" && INDEX.test(key);
}
