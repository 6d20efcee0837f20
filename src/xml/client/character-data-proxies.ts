import { ChildNodeProxy } from "./node-proxies.js";

/** What the proxies of text, comments and processing instructions share. Offsets count UTF-16 units. */
export abstract class CharacterDataProxy extends ChildNodeProxy {}

export interface CharacterDataProxy {
  data(): Promise<string>;
  setData(data: string): Promise<void>;
  length(): Promise<number>;
  substringData(offset: number, count: number): Promise<string>;
  appendData(data: string): Promise<void>;
  insertData(offset: number, data: string): Promise<void>;
  deleteData(offset: number, count: number): Promise<void>;
  replaceData(offset: number, count: number, data: string): Promise<void>;
}

/** A client's handle on a `Text`. */
export class TextProxy extends CharacterDataProxy {}

export interface TextProxy {
  nodeType(): Promise<3 | 4>;
  wholeText(): Promise<string>;
  splitText(offset: number): Promise<TextProxy>;
}

/** A client's handle on a `CDATASection`. */
export class CDATASectionProxy extends TextProxy {}

export interface CDATASectionProxy {
  nodeType(): Promise<4>;
}

/** A client's handle on a `Comment`. */
export class CommentProxy extends CharacterDataProxy {}

export interface CommentProxy {
  nodeType(): Promise<8>;
}

/** A client's handle on a `ProcessingInstruction`. */
export class ProcessingInstructionProxy extends CharacterDataProxy {}

export interface ProcessingInstructionProxy {
  nodeType(): Promise<7>;
  target(): Promise<string>;
}
