import { HTML_NAMESPACE, SVG_NAMESPACE } from "../names.js";
import { Kind } from "../table/page.js";
import { checkedQualifiedName } from "./checked-names.js";
import type { Document } from "./document.js";
import type { DocumentType } from "./document-type.js";

const CONTENT_TYPES = new Map<string | null, string>([
  [HTML_NAMESPACE, "application/xhtml+xml"],
  [SVG_NAMESPACE, "image/svg+xml"],
]);

/** Makes documents and document types. A document's `implementation` is one. */
export class DOMImplementation {
  /** @internal */
  constructor(
    private readonly document: Document,
    private readonly newDocument: (contentType?: string) => Document,
  ) {}

  createDocumentType(name: string, publicId: string, systemId: string): DocumentType {
    const ids = { publicId: String(publicId), systemId: String(systemId) };
    const declared = { internalSubset: null, entities: [], notations: [] };
    return this.document.$create(Kind.doctype, undefined, { name: checkedQualifiedName(name), ...ids, ...declared });
  }

  createDocument(namespace: string | null, qualifiedName: string | null, doctype?: DocumentType | null): Document {
    const document = this.newDocument(CONTENT_TYPES.get(namespace));
    const element = qualifiedName ? document.createElementNS(namespace, qualifiedName) : null;
    for (const node of [doctype, element]) if (node) document.appendChild(node);
    return document;
  }

  createHTMLDocument(title?: string): Document {
    const document = this.newDocument("text/html");
    document.appendChild(document.implementation.createDocumentType("html", "", ""));
    const head = document.createElement("head");
    document.appendChild(document.createElement("html")).append(head, document.createElement("body"));
    if (title !== undefined) head.appendChild(document.createElement("title")).append(title);
    return document;
  }
}
