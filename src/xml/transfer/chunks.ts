/** Events as plain data, in which a document travels between a client and the database. */
import type { DoctypeDeclaration, XmlAttribute, XmlDeclaration, XmlHandler } from "../events.js";
import type { XmlName } from "../names.js";

export const Event = {
  end: 0,
  start: 1,
  text: 2,
  cdata: 3,
  comment: 4,
  instruction: 5,
  doctype: 6,
  declaration: 7,
} as const;
/** What an event counts for besides its text. */
const EVENT_SIZE = 8;

/** About how many characters one call carries. */
export const CHUNK_SIZE: number = 256 * 1024;

/**
 * Names as prefix, local name and namespace; each event as its number and then its arguments; and all the text, of
 * which an argument gives only the length. Three large values cost far less to send than many small ones.
 */
export type Chunk = [names: (string | null)[], numbers: Uint32Array, text: string];

/** What `startElement` is told of text, by number. */
export const HAS_TEXT: readonly (boolean | undefined)[] = [undefined, false, true];

/** Collects events until they are taken. */
export class ChunkWriter implements XmlHandler {
  private size = 0;
  private names: Chunk[0] = [];
  private numbers = new Uint32Array(1024);
  private count = 0;
  private characters = "";
  private readonly nameNumbers = new Map<XmlName, number>();

  /** @param onFull Takes each chunk as it fills, since one step of a parser can give any amount. */
  constructor(private readonly onFull?: (chunk: Chunk) => void) {}

  take(): Chunk {
    const chunk: Chunk = [this.names, this.numbers.slice(0, this.count), this.characters];
    Object.assign(this, { names: [], count: 0, characters: "", size: 0 });
    this.nameNumbers.clear();
    return chunk;
  }

  declaration(declaration: XmlDeclaration): void {
    this.event(Event.declaration, JSON.stringify(declaration));
  }

  doctype(doctype: DoctypeDeclaration): void {
    this.event(Event.doctype, JSON.stringify(doctype));
  }

  startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void {
    this.put(Event.start);
    this.putName(name);
    this.put(hasText === undefined ? 0 : 1 + Number(hasText));
    this.put(attributes.length);
    for (const attribute of attributes) {
      this.putName(attribute.name);
      this.putText(attribute.value);
    }
    this.endEvent();
  }

  endElement(): void {
    this.put(Event.end);
  }

  text(data: string): void {
    this.event(Event.text, data);
  }

  cdata(data: string): void {
    this.event(Event.cdata, data);
  }

  comment(data: string): void {
    this.event(Event.comment, data);
  }

  processingInstruction(target: string, data: string): void {
    this.put(Event.instruction);
    this.putText(target);
    this.putText(data);
    this.endEvent();
  }

  private event(event: number, text: string): void {
    this.put(event);
    this.putText(text);
    this.endEvent();
  }

  private endEvent(): void {
    this.size += EVENT_SIZE;
    if (this.onFull && this.size >= CHUNK_SIZE) this.onFull(this.take());
  }

  private putName(name: XmlName): void {
    let number = this.nameNumbers.get(name);
    if (number === undefined) {
      number = this.nameNumbers.size;
      this.nameNumbers.set(name, number);
      this.names.push(name.prefix, name.localName, name.namespaceURI);
      this.size += name.name.length + (name.namespaceURI?.length ?? 0);
    }
    this.put(number);
  }

  private putText(text: string): void {
    this.put(text.length);
    this.characters += text;
    this.size += text.length;
  }

  private put(number: number): void {
    if (this.count === this.numbers.length) {
      const larger = new Uint32Array(2 * this.count);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    this.numbers[this.count++] = number;
  }
}
