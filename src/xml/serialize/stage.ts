import type { DoctypeDeclaration, XmlAttribute, XmlDeclaration, XmlHandler } from "../events.js";
import type { XmlName } from "../names.js";

/** One step of a serializer. The last is a method, which writes. */
export interface Stage extends XmlHandler {
  finish(): void;
}

/** A stage that passes events on. */
export class Relay implements Stage {
  constructor(protected readonly next: Stage) {}

  declaration(declaration: XmlDeclaration): void {
    this.next.declaration(declaration);
  }

  doctype(doctype: DoctypeDeclaration): void {
    this.beforeMarkup();
    this.next.doctype(doctype);
  }

  startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void {
    this.beforeMarkup();
    this.next.startElement(name, attributes, hasText);
  }

  endElement(): void {
    this.beforeMarkup();
    this.next.endElement();
  }

  text(data: string): void {
    this.next.text(data);
  }

  cdata(data: string): void {
    this.beforeMarkup();
    this.next.cdata(data);
  }

  comment(data: string): void {
    this.beforeMarkup();
    this.next.comment(data);
  }

  processingInstruction(target: string, data: string): void {
    this.beforeMarkup();
    this.next.processingInstruction(target, data);
  }

  finish(): void {
    this.beforeMarkup();
    this.next.finish();
  }

  /** Comes before whatever ends a run of text. */
  protected beforeMarkup(): void {}
}

/** Drops empty text, and joins a surrogate pair that is split between two pieces. */
export class TextJoiner extends Relay {
  private half = "";

  override text(data: string): void {
    let whole = this.half + data;
    if (whole === "") return;
    this.half = (whole.charCodeAt(whole.length - 1) & 0xfc00) === 0xd800 ? whole.slice(-1) : "";
    if (this.half !== "") whole = whole.slice(0, -1);
    if (whole !== "") this.next.text(whole);
  }

  protected override beforeMarkup(): void {
    if (this.half !== "") this.next.text(this.half);
    this.half = "";
  }
}
