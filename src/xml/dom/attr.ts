import { NO_ROW } from "../table/page.js";
import { attributeIn, attributeNamed, putAttributeNode, takeAttribute } from "./attributes.js";
import { orNull } from "./checked-names.js";
import type { Element } from "./element.js";
import { LiveList, type Step } from "./lists.js";
import { Node } from "./node.js";

/** An attribute. It has no children, parent or siblings. */
export class Attr extends Node {
  get nodeName(): string {
    return this.name;
  }

  get name(): string {
    return this.$tree.nameOf(this.$row).name;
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

  get value(): string {
    return this.$tree.dataOf(this.$row);
  }

  set value(value: string) {
    this.nodeValue = String(value);
  }

  get ownerElement(): Element | null {
    return this.$tree.nodeOrNull(this.$tree.parentOf(this.$row));
  }

  /** Always true, as in today's DOM. */
  get specified(): boolean {
    return true;
  }
}

export const ATTRIBUTES: Step = (tree, owner, row) =>
  row === NO_ROW ? tree.firstAttributeOf(owner) : tree.nextOf(row);

/** The attributes of an element, live. It cannot be stored or returned to a client: spread it into an array. */
export class NamedNodeMap extends LiveList<Attr> {
  getNamedItem(qualifiedName: string): Attr | null {
    return this.$owner.$tree.nodeOrNull(this.$named(qualifiedName));
  }

  getNamedItemNS(namespace: string | null, localName: string): Attr | null {
    return this.$owner.$tree.nodeOrNull(this.$in(namespace, localName));
  }

  setNamedItem(attribute: Attr): Attr | null {
    return putAttributeNode(this.$owner.$tree, this.$owner.$row, attribute);
  }

  setNamedItemNS(attribute: Attr): Attr | null {
    return this.setNamedItem(attribute);
  }

  removeNamedItem(qualifiedName: string): Attr {
    return takeAttribute(this.$owner.$tree, this.$named(qualifiedName));
  }

  removeNamedItemNS(namespace: string | null, localName: string): Attr {
    return takeAttribute(this.$owner.$tree, this.$in(namespace, localName));
  }

  private $named(qualifiedName: string): number {
    return attributeNamed(this.$owner.$tree, this.$owner.$row, qualifiedName);
  }

  private $in(namespace: string | null, localName: string): number {
    return attributeIn(this.$owner.$tree, this.$owner.$row, orNull(namespace), String(localName));
  }
}
