import type { Position } from "../../text/position.js";
import type { XmlDeclaration, XmlHandler } from "../events.js";
import { AttributeLists } from "./dtd/attribute-lists.js";
import { DoctypeReader } from "./dtd/doctype-reader.js";
import { Entities } from "./dtd/entities.js";
import { withoutColon } from "./dtd/grammar.js";
import { Namespaces } from "./namespaces.js";
import { TextBuffer } from "./text-buffer.js";
import { createTokenizer, type Tokenizer } from "./tokenizer.js";
import type { TokenSink, WrittenAttribute } from "./tokens.js";

const NEEDS_TOKENIZING = /[<&]|]]>/;

/** Turns tokens into events: applies the doctype, resolves names, and joins each run of text. */
export class Content implements TokenSink {
  private readonly entities: Entities;
  private readonly attributeLists: AttributeLists;
  private readonly namespaces = new Namespaces();
  private readonly run = new TextBuffer();
  /** One for each depth of entities. */
  private readonly entityTokenizers: Tokenizer[] = [];
  private isStandalone = false;

  /** @param lengthRead How much of the document has been read. */
  constructor(
    private readonly handler: XmlHandler,
    lengthRead: () => number,
  ) {
    this.entities = new Entities(lengthRead);
    this.attributeLists = new AttributeLists(this.entities);
  }

  declaration(declaration: XmlDeclaration): void {
    this.isStandalone = declaration.standalone === true;
    this.handler.declaration(declaration);
  }

  doctype(text: string, start: Position): void {
    this.handler.doctype(new DoctypeReader(this.entities, this.attributeLists, this.isStandalone).read(text, start));
  }

  startTag(name: string, written: WrittenAttribute[]): void {
    this.endRun();
    this.attributeLists.apply(name, written);
    const attributes = this.namespaces.enter(written);
    this.handler.startElement(this.namespaces.elementName(name), attributes);
  }

  endTag(): void {
    this.endRun();
    this.namespaces.leave();
    this.handler.endElement();
  }

  text(data: string): void {
    this.run.add(data);
  }

  cdata(data: string): void {
    this.endRun();
    this.handler.cdata(data);
  }

  comment(data: string): void {
    this.endRun();
    this.handler.comment(data);
  }

  instruction(target: string, data: string): void {
    this.endRun();
    this.handler.processingInstruction(withoutColon(target), data);
  }

  entityInContent(name: string): void {
    const { depth } = this.entities;
    this.entities.expand(name, (text) => {
      if (!NEEDS_TOKENIZING.test(text)) {
        this.text(text);
        return;
      }
      const tokenizer = this.entityTokenizers[depth] ?? createTokenizer(this, true);
      this.entityTokenizers[depth] = tokenizer;
      tokenizer.read(text);
      tokenizer.close();
    });
  }

  entityInAttribute(name: string): string {
    return this.entities.attributeValue(`&${name};`);
  }

  private endRun(): void {
    const text = this.run.take();
    if (text !== "") this.handler.text(text);
  }
}
