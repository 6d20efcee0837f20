import { isDeleted, keepInCall, numberOf } from "../../runtime/engine/index.js";
import { namespaceOf, prefixOf } from "../table/namespaces.js";
import { disconnected, positionOf } from "../table/order.js";
import { DOCUMENT_ROW, Kind, NO_ROW } from "../table/page.js";
import { areEqualTrees, copyTree, hasData, textUnder } from "../table/subtrees.js";
import { type Excerpt, excerptOf } from "../transfer/export.js";
import { type QueryItem, type QueryOptions, query, queryLines, update } from "../xpath/index.js";
import { orNull } from "./checked-names.js";
import type { Document } from "./document.js";
import type { Element } from "./element.js";
import { CHILDREN, NodeList, sameList } from "./lists.js";
import { insertNode, normalize, removeNode, replaceChildrenWithText, replaceNode } from "./mutation.js";
import { NodeConstants } from "./node-constants.js";
import { Tree } from "./tree.js";

/** Only a document can make its nodes. */
export const MADE_BY_DOCUMENT: unique symbol = Symbol("made by a document");

/** A node of a stored document, as in the DOM. It is a database object, so a field can hold it. */
export abstract class Node extends NodeConstants {
  /** @internal */
  $document: Document;
  /** @internal */
  $row: number;

  /** A node comes from its document, as by `createElement`. */
  protected constructor(token: unknown, document?: unknown, row: number = DOCUMENT_ROW) {
    super();
    if (token !== MADE_BY_DOCUMENT) throw new TypeError("A node is made by its document, as with createElement.");
    this.$document = (document ?? this) as Document;
    this.$row = row;
  }

  /** @internal */
  get $tree(): Tree {
    return Tree.of(this.$document);
  }

  get nodeType(): number {
    return this.$tree.kindOf(this.$row);
  }

  abstract get nodeName(): string;

  get nodeValue(): string | null {
    return hasData(this.nodeType) ? this.$tree.dataOf(this.$row) : null;
  }

  set nodeValue(value: string | null) {
    if (!hasData(this.nodeType)) return;
    this.$tree.requireWritable(this.$row);
    this.$tree.setData(this.$row, String(value ?? ""));
  }

  get textContent(): string | null {
    return this.$holdsText() ? textUnder(this.$tree, this.$row) : this.nodeValue;
  }

  set textContent(value: string | null) {
    if (this.$holdsText()) replaceChildrenWithText(this.$tree, this.$row, String(value ?? ""));
    else this.nodeValue = value;
  }

  get ownerDocument(): Document | null {
    return this.nodeType === Kind.document ? null : this.$document;
  }

  get parentNode(): Node | null {
    return this.$relative("parentOf");
  }

  get parentElement(): Element | null {
    const parent = this.parentNode;
    return parent?.nodeType === Kind.element ? (parent as Element) : null;
  }

  get childNodes(): NodeList {
    return sameList(this, "childNodes", () => new NodeList(this, CHILDREN));
  }

  get firstChild(): Node | null {
    return this.$relative("firstChildOf");
  }

  get lastChild(): Node | null {
    return this.$relative("lastChildOf");
  }

  get previousSibling(): Node | null {
    return this.$relative("previousOf");
  }

  get nextSibling(): Node | null {
    return this.$relative("nextOf");
  }

  get isConnected(): boolean {
    return this.$lineage().at(-1) === DOCUMENT_ROW;
  }

  /** Whether `setReadOnly` has been used on it or on an ancestor. */
  get isReadOnly(): boolean {
    return this.$tree.isReadOnly(this.$row);
  }

  /** Makes any change to this node, or under it, a `NoModificationAllowedError`. It can be moved, and a clone is writable. */
  setReadOnly(readOnly = true): void {
    this.$tree.markReadOnly(this.$row, readOnly);
    this.$document.$hasReadOnly ||= Boolean(readOnly);
  }

  getRootNode(): Node {
    return this.$tree.nodeAt(this.$lineage().at(-1) as number);
  }

  hasChildNodes(): boolean {
    return this.$tree.firstChildOf(this.$row) !== NO_ROW;
  }

  contains(other: Node | null): boolean {
    return other != null && asNode(other).$tree === this.$tree && other.$lineage().includes(this.$row);
  }

  appendChild<T extends Node>(node: T): T {
    return this.insertBefore(node, null);
  }

  insertBefore<T extends Node>(node: T, child: Node | null): T {
    insertNode(this, asNode(node), child == null ? null : asNode(child));
    return node;
  }

  replaceChild<T extends Node>(node: Node, child: T): T {
    replaceNode(this, asNode(node), asNode(child));
    return child;
  }

  removeChild<T extends Node>(child: T): T {
    removeNode(this, asNode(child));
    return child;
  }

  cloneNode(deep = false): this {
    const tree = this.$tree;
    return tree.nodeAt(tree.noteLoose(copyTree(tree, this.$row, tree, { deep })));
  }

  /** Joins adjacent text nodes and removes empty ones, other than those that are read-only. */
  normalize(): void {
    normalize(this.$tree, this.$row);
  }

  isEqualNode(other: Node | null): boolean {
    return other != null && areEqualTrees(this.$tree, this.$row, asNode(other).$tree, other.$row);
  }

  isSameNode(other: Node | null): boolean {
    return other === this;
  }

  compareDocumentPosition(other: Node): number {
    if (asNode(other).$tree === this.$tree) return positionOf(this.$tree, this.$row, other.$row);
    return disconnected(numberOf(other.$document) < numberOf(this.$document));
  }

  lookupPrefix(namespace: string | null): string | null {
    return namespace ? prefixOf(this.$tree, this.$row, String(namespace)) : null;
  }

  lookupNamespaceURI(prefix: string | null): string | null {
    return namespaceOf(this.$tree, this.$row, orNull(prefix));
  }

  isDefaultNamespace(namespace: string | null): boolean {
    return this.lookupNamespaceURI(null) === orNull(namespace);
  }

  /** Evaluates an XPath 3.1 expression with this node as its context. It changes nothing. `T` is not checked. */
  query<T extends QueryItem = QueryItem>(expression: string, options?: QueryOptions): T[] {
    return query(this, expression, options) as T[];
  }

  /** Applies an expression of the XQuery Update Facility, with this node as its context: all of it, or nothing. */
  update(expression: string, options?: QueryOptions): void {
    update(this, expression, options);
  }

  /** @internal Each result of a query as text. It makes no objects for nodes. */
  $queryLines(expression: string, options?: QueryOptions): string[] {
    return queryLines(this, expression, options);
  }

  /** @internal */
  $events(position: number | undefined, version: number | undefined, looksAhead: boolean): Excerpt {
    return excerptOf(this, position, version, looksAhead);
  }

  /** Asking for it stores the node's object, since an identity must find it again. */
  override identity(): string {
    keepInCall(this);
    return super.identity();
  }

  protected override onCreate(): void {
    if (this.$row !== DOCUMENT_ROW && !isDeleted(this.$document)) this.$tree.setHandle(this.$row, super.identity());
  }

  protected override onDelete(): void {
    // A node may outlive its document.
    if (isDeleted(this.$document)) return;
    this.$tree.detach(this.$row);
    this.$tree.forget(this.$row);
  }

  /** @internal An attribute has an element, but no parent. */
  $lineage(): number[] {
    return this.nodeType === Kind.attribute ? [this.$row] : this.$tree.lineageOf(this.$row);
  }

  private $relative(relation: "parentOf" | "firstChildOf" | "lastChildOf" | "previousOf" | "nextOf"): Node | null {
    const { $tree: tree, $row: row } = this;
    return tree.kindOf(row) === Kind.attribute ? null : tree.nodeOrNull(tree[relation](row));
  }

  private $holdsText(): boolean {
    return this.nodeType === Kind.element || this.nodeType === Kind.fragment;
  }
}

export function asNode<T>(value: T): T & Node {
  if (value instanceof Node) return value;
  throw new TypeError(`A node is needed, but this is ${value === null ? "null" : `of type ${typeof value}`}.`);
}
