/// <reference types="node" preserve="true" />
/** What "ozone-db/xml" exports. */
export * from "./client/index.js";
export { Attr, NamedNodeMap } from "./dom/attr.js";
export { CDATASection, CharacterData, Comment, ProcessingInstruction, Text } from "./dom/character-data.js";
export { ChildNode } from "./dom/child-node.js";
export { Document } from "./dom/document.js";
export { type DeclarationMap, DocumentType, type Entity, type Notation } from "./dom/document-type.js";
export { Element, type InsertPosition } from "./dom/element.js";
export type { DOMImplementation } from "./dom/implementation.js";
export { HTMLCollection, NodeList } from "./dom/lists.js";
export { Node } from "./dom/node.js";
export { DocumentFragment, ParentNode } from "./dom/parent-node.js";
export type {
  DoctypeDeclaration,
  EntityDeclaration,
  NotationDeclaration,
  XmlAttribute,
  XmlDeclaration,
  XmlHandler,
} from "./events.js";
export type { XmlName } from "./names.js";
export { DOMParser } from "./parse/dom-parser.js";
export type { SerializeOptions } from "./serialize/index.js";
export { XMLSerializer } from "./serialize/xml-serializer.js";
export { XmlWriter, type XmlWriterAttributes, type XmlWriterOptions } from "./serialize/xml-writer.js";
export { exportNode, readEvents } from "./transfer/receive.js";
export type { ImportOptions, XmlSource } from "./transfer/send.js";
export { XmlStore } from "./transfer/store.js";
export type { QueryItem, QueryOptions, QueryVariable } from "./xpath/index.js";
