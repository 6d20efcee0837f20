import type { Position } from "../../text/position.js";
import type { XmlDeclaration } from "../events.js";

export interface WrittenAttribute {
  readonly name: string;
  value: string;
}

/** Takes tokens. The tokenizer has checked that tags match. */
export interface TokenSink {
  declaration(declaration: XmlDeclaration): void;
  /** @param text What is between `<!DOCTYPE` and `>`, which starts at `start`. */
  doctype(text: string, start: Position): void;
  startTag(name: string, attributes: WrittenAttribute[]): void;
  endTag(): void;
  text(data: string): void;
  cdata(data: string): void;
  comment(data: string): void;
  instruction(target: string, data: string): void;
  entityInContent(name: string): void;
  entityInAttribute(name: string): string;
}
