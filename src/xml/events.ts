import type { XmlName } from "./names.js";

/** An attribute in a start tag. Namespace declarations are attributes too, as in the DOM. */
export interface XmlAttribute {
  readonly name: XmlName;
  readonly value: string;
}

/** What the XML declaration says, apart from the encoding. */
export interface XmlDeclaration {
  readonly version: string;
  readonly standalone: boolean | null;
}

/** A notation of a document type. */
export interface NotationDeclaration {
  readonly name: string;
  readonly publicId: string | null;
  readonly systemId: string | null;
}

/** A general entity of a document type. */
export interface EntityDeclaration extends NotationDeclaration {
  readonly notationName: string | null;
  /** The replacement text of an internal entity. */
  readonly value: string | null;
}

/** A document type declaration. An identifier that is absent is `""`. */
export interface DoctypeDeclaration {
  readonly name: string;
  readonly publicId: string;
  readonly systemId: string;
  /** The text between the brackets. */
  readonly internalSubset: string | null;
  readonly entities: readonly EntityDeclaration[];
  readonly notations: readonly NotationDeclaration[];
}

/** Takes a document as a stream of events, in the manner of SAX. */
export interface XmlHandler {
  declaration(declaration: XmlDeclaration): void;
  doctype(doctype: DoctypeDeclaration): void;
  /** @param hasText Whether a child is CDATA, or text other than white space, if the source knows. */
  startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void;
  endElement(): void;
  /** A run of text may come in several pieces. */
  text(data: string): void;
  cdata(data: string): void;
  comment(data: string): void;
  processingInstruction(target: string, data: string): void;
}
