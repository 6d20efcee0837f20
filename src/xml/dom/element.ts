import { asciiLowerCase, asciiUpperCase, nameOf } from "../names.js";
import { NO_ROW } from "../table/page.js";
import { ATTRIBUTES, type Attr, NamedNodeMap } from "./attr.js";
import {
  attributeIn,
  attributeNamed,
  ignoresCase,
  putAttribute,
  putAttributeNode,
  spelledFor,
  takeAttribute,
  valueAt,
} from "./attributes.js";
import { checkedName, nameInNamespace, orNull } from "./checked-names.js";
import { elementBeside } from "./child-node.js";
import { domException } from "./exceptions.js";
import { insertAhead, insertBehind, insertInstead } from "./insertion.js";
import { sameList } from "./lists.js";
import { asNode, type Node } from "./node.js";
import { ParentNode } from "./parent-node.js";

/** Where `insertAdjacentElement` and `insertAdjacentText` put a node. */
export type InsertPosition = "beforebegin" | "afterbegin" | "beforeend" | "afterend";

/** An element. */
export class Element extends ParentNode {
  get nodeName(): string {
    return this.tagName;
  }

  /** In upper case for an HTML element of an HTML document. */
  get tagName(): string {
    const { name } = this.$tree.nameOf(this.$row);
    return ignoresCase(this.$tree, this.$row) ? asciiUpperCase(name) : name;
  }

  get namespaceURI(): string | null {
    return this.$tree.nameOf(this.$row).namespaceURI;
  }

  get prefix(): string | null {
    return this.$tree.nameOf(this.$row).prefix;
  }

  get localName(): string {
    return this.$tree.nameOf(this.$row).localName;
  }

  get id(): string {
    return this.getAttributeNS(null, "id") ?? "";
  }

  set id(id: string) {
    this.setAttributeNS(null, "id", id);
  }

  get className(): string {
    return this.getAttributeNS(null, "class") ?? "";
  }

  set className(className: string) {
    this.setAttributeNS(null, "class", className);
  }

  get attributes(): NamedNodeMap {
    return sameList(this, "attributes", () => new NamedNodeMap(this, ATTRIBUTES));
  }

  get previousElementSibling(): Element | null {
    return elementBeside(this, "previousOf");
  }

  get nextElementSibling(): Element | null {
    return elementBeside(this, "nextOf");
  }

  hasAttributes(): boolean {
    return this.$tree.firstAttributeOf(this.$row) !== NO_ROW;
  }

  getAttributeNames(): string[] {
    const tree = this.$tree;
    return Array.from(tree.attributesOf(this.$row), (row) => tree.nameOf(row).name);
  }

  hasAttribute(qualifiedName: string): boolean {
    return this.$named(qualifiedName) !== NO_ROW;
  }

  hasAttributeNS(namespace: string | null, localName: string): boolean {
    return this.$in(namespace, localName) !== NO_ROW;
  }

  getAttribute(qualifiedName: string): string | null {
    return valueAt(this.$tree, this.$named(qualifiedName));
  }

  getAttributeNS(namespace: string | null, localName: string): string | null {
    return valueAt(this.$tree, this.$in(namespace, localName));
  }

  setAttribute(qualifiedName: string, value: string): void {
    const name = spelledFor(this.$tree, this.$row, checkedName(qualifiedName));
    putAttribute(this.$tree, this.$row, this.$named(name), nameOf(null, name, null), String(value));
  }

  setAttributeNS(namespace: string | null, qualifiedName: string, value: string): void {
    const name = nameInNamespace(namespace, qualifiedName);
    putAttribute(this.$tree, this.$row, this.$in(namespace, name.localName), name, String(value));
  }

  removeAttribute(qualifiedName: string): void {
    this.$drop(this.$named(qualifiedName));
  }

  removeAttributeNS(namespace: string | null, localName: string): void {
    this.$drop(this.$in(namespace, localName));
  }

  /** Says whether the attribute is there afterwards. */
  toggleAttribute(qualifiedName: string, force?: boolean): boolean {
    const isPresent = this.hasAttribute(checkedName(qualifiedName));
    const isWanted = force === undefined ? !isPresent : Boolean(force);
    if (!isWanted) this.removeAttribute(qualifiedName);
    else if (!isPresent) this.setAttribute(qualifiedName, "");
    return isWanted;
  }

  getAttributeNode(qualifiedName: string): Attr | null {
    return this.$tree.nodeOrNull(this.$named(qualifiedName));
  }

  getAttributeNodeNS(namespace: string | null, localName: string): Attr | null {
    return this.$tree.nodeOrNull(this.$in(namespace, localName));
  }

  setAttributeNode(attribute: Attr): Attr | null {
    return putAttributeNode(this.$tree, this.$row, attribute);
  }

  setAttributeNodeNS(attribute: Attr): Attr | null {
    return this.setAttributeNode(attribute);
  }

  removeAttributeNode(attribute: Attr): Attr {
    return takeAttribute(this.$tree, asNode(attribute).ownerElement === this ? attribute.$row : NO_ROW);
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

  insertAdjacentElement(where: InsertPosition, element: Element): Element | null {
    return this.$insertAdjacent(where, element);
  }

  insertAdjacentText(where: InsertPosition, data: string): void {
    this.$insertAdjacent(where, this.$document.createTextNode(data));
  }

  private $insertAdjacent<T extends Node>(where: InsertPosition, node: T): T | null {
    switch (asciiLowerCase(String(where))) {
      case "beforebegin":
        return this.parentNode?.insertBefore(node, this) ?? null;
      case "afterbegin":
        return this.insertBefore(node, this.firstChild);
      case "beforeend":
        return this.appendChild(node);
      case "afterend":
        return this.parentNode?.insertBefore(node, this.nextSibling) ?? null;
      default:
        throw domException("SyntaxError", "The position is beforebegin, afterbegin, beforeend or afterend.");
    }
  }

  private $named(qualifiedName: string): number {
    return attributeNamed(this.$tree, this.$row, qualifiedName);
  }

  private $in(namespace: string | null, localName: string): number {
    return attributeIn(this.$tree, this.$row, orNull(namespace), String(localName));
  }

  private $drop(attribute: number): void {
    if (attribute !== NO_ROW) this.$tree.detach(attribute);
  }
}
