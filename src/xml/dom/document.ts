import { OzoneList } from "../../collections/index.js";
import type { DoctypeDeclaration, XmlDeclaration } from "../events.js";
import { asciiLowerCase, HTML_NAMESPACE, nameOf, type XmlName } from "../names.js";
import type { StoredPage } from "../table/packing.js";
import { DOCUMENT_ROW, Kind, NO_ROW } from "../table/page.js";
import { copyTree } from "../table/subtrees.js";
import { Attr } from "./attr.js";
import { attributeValue } from "./attributes.js";
import { CDATASection, Comment, ProcessingInstruction, Text } from "./character-data.js";
import { checkedName, nameInNamespace } from "./checked-names.js";
import { DocumentType } from "./document-type.js";
import { Element } from "./element.js";
import { domException } from "./exceptions.js";
import { isHtml, partOfPage, setTitle, titleOf } from "./html.js";
import { DOMImplementation } from "./implementation.js";
import { type HTMLCollection, sameList } from "./lists.js";
import { adopt } from "./mutation.js";
import { asNode, MADE_BY_DOCUMENT, Node } from "./node.js";
import { DocumentFragment, ParentNode } from "./parent-node.js";

const HTML = "text/html";

const NODE_CLASSES: Record<number, unknown> = {
  [Kind.element]: Element,
  [Kind.attribute]: Attr,
  [Kind.text]: Text,
  [Kind.cdata]: CDATASection,
  [Kind.instruction]: ProcessingInstruction,
  [Kind.comment]: Comment,
  [Kind.doctype]: DocumentType,
  [Kind.fragment]: DocumentFragment,
};

/** An XML or HTML document of any size. Its nodes are kept in pages, which load when they are used. */
export class Document extends ParentNode {
  /** @internal */
  $pages: OzoneList<StoredPage> = new OzoneList();
  /** @internal The first row that has never been used. */
  $rows = 0;
  /** @internal The first of a chain of freed rows. */
  $free: number = NO_ROW;
  /** @internal Grows with each call that changes the document. */
  $version = 0;
  /** @internal */
  $contentType: string;
  /** @internal */
  $declaration: XmlDeclaration | null = null;
  /** @internal Some node has been made read-only at some time. */
  $hasReadOnly = false;

  /** @param contentType `text/html` makes an HTML document, in which names ignore case. */
  constructor(contentType = "application/xml") {
    super(MADE_BY_DOCUMENT);
    this.$contentType = String(contentType);
    this.$tree.create(Kind.document);
    this.$tree.create(Kind.limbo);
  }

  get nodeName(): string {
    return "#document";
  }

  get contentType(): string {
    return this.$contentType;
  }

  get implementation(): DOMImplementation {
    return sameList(this, "implementation", () => new DOMImplementation(this, (type) => new Document(type)));
  }

  get doctype(): DocumentType | null {
    const tree = this.$tree;
    return tree.nodeOrNull(
      [...tree.childrenOf(DOCUMENT_ROW)].find((row) => tree.kindOf(row) === Kind.doctype) ?? NO_ROW,
    );
  }

  get documentElement(): Element | null {
    return this.firstElementChild;
  }

  get title(): string {
    return titleOf(this.$tree);
  }

  set title(title: string) {
    setTitle(this.$tree, String(title));
  }

  get head(): Element | null {
    return this.$tree.nodeOrNull(partOfPage(this.$tree, "head"));
  }

  get body(): Element | null {
    return this.$tree.nodeOrNull(partOfPage(this.$tree, "body", "frameset"));
  }

  set body(body: Element) {
    const [old, root] = [this.body, this.documentElement];
    if (!(body instanceof Element && isHtml(body.$tree, body.$row, "body", "frameset")) || root === null) {
      throw domException(
        "HierarchyRequestError",
        "A body is a body or frameset element, under the document's element.",
      );
    }
    if (old === null) root.appendChild(body);
    else root.replaceChild(body, old);
  }

  get forms(): HTMLCollection {
    return this.$htmlElements(["form"]);
  }

  get images(): HTMLCollection {
    return this.$htmlElements(["img"]);
  }

  /** The `a` and `area` elements with an `href`. */
  get links(): HTMLCollection {
    return this.$htmlElements(["a", "area"], "href");
  }

  /** The `a` elements with a `name`. */
  get anchors(): HTMLCollection {
    return this.$htmlElements(["a"], "name");
  }

  createElement(localName: string): Element {
    const inHtml = this.$isHtml || this.$contentType === "application/xhtml+xml";
    return this.$create(Kind.element, nameOf(null, this.$spelled(localName), inHtml ? HTML_NAMESPACE : null));
  }

  createElementNS(namespace: string | null, qualifiedName: string): Element {
    return this.$create(Kind.element, nameInNamespace(namespace, qualifiedName));
  }

  createAttribute(localName: string): Attr {
    return this.$create(Kind.attribute, nameOf(null, this.$spelled(localName), null), "");
  }

  createAttributeNS(namespace: string | null, qualifiedName: string): Attr {
    return this.$create(Kind.attribute, nameInNamespace(namespace, qualifiedName), "");
  }

  createDocumentFragment(): DocumentFragment {
    return this.$create(Kind.fragment);
  }

  createTextNode(data: string): Text {
    return this.$create(Kind.text, undefined, String(data));
  }

  createCDATASection(data: string): CDATASection {
    if (this.$isHtml) throw domException("NotSupportedError", "An HTML document has no CDATA sections.");
    return this.$create(Kind.cdata, undefined, without("]]>", data));
  }

  createComment(data: string): Comment {
    return this.$create(Kind.comment, undefined, String(data));
  }

  createProcessingInstruction(target: string, data: string): ProcessingInstruction {
    return this.$create(Kind.instruction, nameOf(null, checkedName(target), null), without("?>", data));
  }

  /** A copy of a node of any document, which belongs to this one. */
  importNode<T extends Node>(node: T, deep = false): T {
    const tree = this.$tree;
    return tree.nodeAt(tree.noteLoose(copyTree(movable(node).$tree, node.$row, tree, { deep })));
  }

  /** Moves a node here from any document. It stays the same object. */
  adoptNode<T extends Node>(node: T): T {
    adopt(this.$tree, movable(node));
    return node;
  }

  override cloneNode(deep = false): this {
    const clone = new Document(this.$contentType);
    clone.$declaration = this.$declaration;
    for (const row of deep ? this.$tree.childrenOf(DOCUMENT_ROW) : []) {
      clone.$tree.insert(copyTree(this.$tree, row, clone.$tree, { deep }), DOCUMENT_ROW);
    }
    return clone as this;
  }

  protected override onDelete(): void {
    this.database().deleteObject(this.$pages);
  }

  /** @internal */
  get $isHtml(): boolean {
    return this.$contentType === HTML;
  }

  /** @internal */
  $create<T extends Node>(kind: number, name?: XmlName, content?: string | DoctypeDeclaration): T {
    const tree = this.$tree;
    return tree.nodeAt(tree.noteLoose(tree.create(kind, name, content)));
  }

  /** @internal */
  $newNode(kind: number, row: number): Node {
    const NodeClass = NODE_CLASSES[kind] as new (token: unknown, document: Document, row: number) => Node;
    return new NodeClass(MADE_BY_DOCUMENT, this, row);
  }

  private $spelled(name: string): string {
    return this.$isHtml ? asciiLowerCase(checkedName(name)) : checkedName(name);
  }

  private $htmlElements(localNames: string[], attribute?: string): HTMLCollection {
    return this.$elements(
      `html ${localNames}`,
      (tree, row) =>
        isHtml(tree, row, ...localNames) && (attribute === undefined || attributeValue(tree, row, attribute) !== null),
      attribute !== undefined,
    );
  }
}

function movable(node: Node): Node {
  if (asNode(node).nodeType !== Node.DOCUMENT_NODE) return node;
  throw domException("NotSupportedError", "A document cannot go into another. Pass its documentElement.");
}

function without(ending: string, data: string): string {
  if (!String(data).includes(ending)) return String(data);
  throw domException("InvalidCharacterError", `The data cannot contain ${ending}, which would end it.`);
}
