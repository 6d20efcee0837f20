import type { Entity, Notation } from "../dom/document-type.js";
import type {
  CDATASectionProxy,
  CommentProxy,
  ProcessingInstructionProxy,
  TextProxy,
} from "./character-data-proxies.js";
import type { AttrProxy, ElementProxy } from "./element-proxies.js";
import { ChildNodeProxy, type DocumentFragmentProxy, type NodeProxy, ParentNodeProxy } from "./node-proxies.js";

/** Makes documents and document types. It is a local handle, with no identity. */
export interface DOMImplementationProxy {
  createDocumentType(name: string, publicId: string, systemId: string): Promise<DocumentTypeProxy>;
  createDocument(
    namespace: string | null,
    rootName: string | null,
    doctype?: DocumentTypeProxy | null,
  ): Promise<DocumentProxy>;
  createHTMLDocument(title?: string): Promise<DocumentProxy>;
}

/** A client's handle on a `Document`. */
export class DocumentProxy extends ParentNodeProxy {
  /** @param _contentType `text/html` makes an HTML document. The default is `application/xml`. */
  constructor(_contentType?: string) {
    super();
  }

  /** It makes no call, so it needs no `await`. */
  implementation(): DOMImplementationProxy {
    return {
      createDocumentType: (...args) => this.$call("$createDocumentType", args),
      createDocument: (...args) => this.$call("$createDocument", args),
      createHTMLDocument: (...args) => this.$call("$createHTMLDocument", args),
    };
  }
}

export interface DocumentProxy {
  nodeType(): Promise<9>;
  contentType(): Promise<string>;
  doctype(): Promise<DocumentTypeProxy | null>;
  documentElement(): Promise<ElementProxy | null>;
  title(): Promise<string>;
  setTitle(title: string): Promise<void>;
  head(): Promise<ElementProxy | null>;
  body(): Promise<ElementProxy | null>;
  setBody(body: ElementProxy): Promise<void>;
  forms(): Promise<ElementProxy[]>;
  images(): Promise<ElementProxy[]>;
  links(): Promise<ElementProxy[]>;
  anchors(): Promise<ElementProxy[]>;
  createElement(localName: string): Promise<ElementProxy>;
  createElementNS(namespace: string | null, qualifiedName: string): Promise<ElementProxy>;
  createAttribute(localName: string): Promise<AttrProxy>;
  createAttributeNS(namespace: string | null, qualifiedName: string): Promise<AttrProxy>;
  createDocumentFragment(): Promise<DocumentFragmentProxy>;
  createTextNode(data: string): Promise<TextProxy>;
  createCDATASection(data: string): Promise<CDATASectionProxy>;
  createComment(data: string): Promise<CommentProxy>;
  createProcessingInstruction(target: string, data: string): Promise<ProcessingInstructionProxy>;
  /** A copy of a node of any document in this database, which belongs to this one. */
  importNode<T extends NodeProxy>(node: T, deep?: boolean): Promise<T>;
  /** Moves a node here from any document in this database. It keeps its proxy. */
  adoptNode<T extends NodeProxy>(node: T): Promise<T>;
}

/** A client's handle on a `DocumentType`. */
export class DocumentTypeProxy extends ChildNodeProxy {}

export interface DocumentTypeProxy {
  nodeType(): Promise<10>;
  name(): Promise<string>;
  publicId(): Promise<string>;
  systemId(): Promise<string>;
  internalSubset(): Promise<string | null>;
  entities(): Promise<Entity[]>;
  notations(): Promise<Notation[]>;
}
