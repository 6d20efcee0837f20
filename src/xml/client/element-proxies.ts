import type { InsertPosition } from "../dom/element.js";
import { type ChildMembers, NodeProxy, ParentNodeProxy } from "./node-proxies.js";

interface NameMembers {
  namespaceURI(): Promise<string | null>;
  prefix(): Promise<string | null>;
  localName(): Promise<string>;
}

/** A client's handle on an `Element`. */
export class ElementProxy extends ParentNodeProxy {}

export interface ElementProxy extends NameMembers, ChildMembers {
  nodeType(): Promise<1>;
  textContent(): Promise<string>;
  tagName(): Promise<string>;
  id(): Promise<string>;
  setId(id: string): Promise<void>;
  className(): Promise<string>;
  setClassName(className: string): Promise<void>;
  attributes(): Promise<AttrProxy[]>;
  hasAttributes(): Promise<boolean>;
  getAttributeNames(): Promise<string[]>;
  hasAttribute(qualifiedName: string): Promise<boolean>;
  hasAttributeNS(namespace: string | null, localName: string): Promise<boolean>;
  getAttribute(qualifiedName: string): Promise<string | null>;
  getAttributeNS(namespace: string | null, localName: string): Promise<string | null>;
  setAttribute(qualifiedName: string, value: string): Promise<void>;
  setAttributeNS(namespace: string | null, qualifiedName: string, value: string): Promise<void>;
  removeAttribute(qualifiedName: string): Promise<void>;
  removeAttributeNS(namespace: string | null, localName: string): Promise<void>;
  /** Says whether the attribute is there afterwards. */
  toggleAttribute(qualifiedName: string, force?: boolean): Promise<boolean>;
  getAttributeNode(qualifiedName: string): Promise<AttrProxy | null>;
  getAttributeNodeNS(namespace: string | null, localName: string): Promise<AttrProxy | null>;
  setAttributeNode(attribute: AttrProxy): Promise<AttrProxy | null>;
  setAttributeNodeNS(attribute: AttrProxy): Promise<AttrProxy | null>;
  removeAttributeNode(attribute: AttrProxy): Promise<AttrProxy>;
  insertAdjacentElement(where: InsertPosition, element: ElementProxy): Promise<ElementProxy | null>;
  insertAdjacentText(where: InsertPosition, data: string): Promise<void>;
}

/** A client's handle on an `Attr`. */
export class AttrProxy extends NodeProxy {}

export interface AttrProxy extends NameMembers {
  nodeType(): Promise<2>;
  name(): Promise<string>;
  value(): Promise<string>;
  setValue(value: string): Promise<void>;
  ownerElement(): Promise<ElementProxy | null>;
  specified(): Promise<boolean>;
}
