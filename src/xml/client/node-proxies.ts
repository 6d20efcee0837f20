/** Each interface here gives the types of the methods that index.ts puts on the class of the same name. */
import { OzoneProxy } from "../../runtime/client/index.js";
import type { DocumentProxy } from "./document-proxy.js";
import type { ElementProxy } from "./element-proxies.js";

type Single = NodeProxy | string | number | boolean | Date;

/** An array is a sequence, and `null` is an empty one. */
type Variable = Single | null | readonly Variable[];

/** What a query gives. XPath's arrays and maps come as arrays and objects, with `null` for an empty sequence. */
export type QueryItemProxy = Single | (QueryItemProxy | null)[] | { [key: string]: QueryItemProxy | null };

/** What an expression may name, on a client. */
export interface QueryOptionsProxy {
  /** Namespaces by prefix. */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** Values by name, without the `$`. */
  readonly variables?: Readonly<Record<string, Variable>>;
}

/** A client's handle on a `Node`. A list that it gives is an array, which does not follow later changes. */
export abstract class NodeProxy extends OzoneProxy {}

export interface NodeProxy {
  nodeType(): Promise<number>;
  nodeName(): Promise<string>;
  nodeValue(): Promise<string | null>;
  setNodeValue(text: string | null): Promise<void>;
  textContent(): Promise<string | null>;
  setTextContent(text: string | null): Promise<void>;
  ownerDocument(): Promise<DocumentProxy | null>;
  parentNode(): Promise<NodeProxy | null>;
  parentElement(): Promise<ElementProxy | null>;
  childNodes(): Promise<NodeProxy[]>;
  firstChild(): Promise<NodeProxy | null>;
  lastChild(): Promise<NodeProxy | null>;
  previousSibling(): Promise<NodeProxy | null>;
  nextSibling(): Promise<NodeProxy | null>;
  isConnected(): Promise<boolean>;
  isReadOnly(): Promise<boolean>;
  /** Makes any change to this node, or under it, a `NoModificationAllowedError`. */
  setReadOnly(readOnly?: boolean): Promise<void>;
  getRootNode(): Promise<NodeProxy>;
  hasChildNodes(): Promise<boolean>;
  contains(other: NodeProxy | null): Promise<boolean>;
  appendChild<T extends NodeProxy>(node: T): Promise<T>;
  insertBefore<T extends NodeProxy>(node: T, successor: NodeProxy | null): Promise<T>;
  replaceChild<T extends NodeProxy>(node: NodeProxy, child: T): Promise<T>;
  removeChild<T extends NodeProxy>(child: T): Promise<T>;
  cloneNode(deep?: boolean): Promise<this>;
  normalize(): Promise<void>;
  isEqualNode(other: NodeProxy | null): Promise<boolean>;
  isSameNode(other: NodeProxy | null): Promise<boolean>;
  compareDocumentPosition(node: NodeProxy): Promise<number>;
  lookupPrefix(namespace: string | null): Promise<string | null>;
  lookupNamespaceURI(prefix: string | null): Promise<string | null>;
  isDefaultNamespace(namespace: string | null): Promise<boolean>;
  /** Evaluates XPath from this node, inside the database. `T` says what you expect, and is not checked. */
  query<T = QueryItemProxy>(expression: string, options?: QueryOptionsProxy): Promise<T[]>;
  /** Applies an XQuery Update expression, all or nothing. */
  update(expression: string, options?: QueryOptionsProxy): Promise<void>;
}

/** What the proxies of documents, fragments and elements share. */
export abstract class ParentNodeProxy extends NodeProxy {}

export interface ParentNodeProxy {
  children(): Promise<ElementProxy[]>;
  childElementCount(): Promise<number>;
  firstElementChild(): Promise<ElementProxy | null>;
  lastElementChild(): Promise<ElementProxy | null>;
  append(...nodes: (NodeProxy | string)[]): Promise<void>;
  prepend(...nodes: (NodeProxy | string)[]): Promise<void>;
  replaceChildren(...nodes: (NodeProxy | string)[]): Promise<void>;
  getElementById(id: string): Promise<ElementProxy | null>;
  getElementsByTagName(qualifiedName: string): Promise<ElementProxy[]>;
  getElementsByTagNameNS(namespace: string | null, localName: string): Promise<ElementProxy[]>;
  getElementsByClassName(classNames: string): Promise<ElementProxy[]>;
}

export interface ChildMembers {
  previousElementSibling(): Promise<ElementProxy | null>;
  nextElementSibling(): Promise<ElementProxy | null>;
  before(...nodes: (NodeProxy | string)[]): Promise<void>;
  after(...nodes: (NodeProxy | string)[]): Promise<void>;
  replaceWith(...nodes: (NodeProxy | string)[]): Promise<void>;
  remove(): Promise<void>;
}

/** What the proxies of document types and character data share. An element's has the same members. */
export abstract class ChildNodeProxy extends NodeProxy {}

export interface ChildNodeProxy extends ChildMembers {}

/** A client's handle on a `DocumentFragment`. */
export class DocumentFragmentProxy extends ParentNodeProxy {}

export interface DocumentFragmentProxy {
  nodeType(): Promise<11>;
}
