/** Events as plain data, in which a document travels between a client and the database. */
import { OzoneError } from "../../errors.js";
import type { DoctypeDeclaration, NotationDeclaration, XmlAttribute, XmlDeclaration, XmlHandler } from "../events.js";
import { nameOf, type XmlName } from "../names.js";

const Event = { end: 0, start: 1, text: 2, cdata: 3, comment: 4, instruction: 5, doctype: 6, declaration: 7 } as const;
/** What an event counts for besides its text. */
const EVENT_SIZE = 8;

/** About how many characters one call carries. */
export const CHUNK_SIZE: number = 256 * 1024;

/** Names as prefix, local name and namespace; and each event as its number and then its arguments. */
export type Chunk = [names: (string | null)[], events: unknown[]];

/** Collects events until they are taken. */
export class ChunkWriter implements XmlHandler {
  private size = 0;
  private names: Chunk[0] = [];
  private events: Chunk[1] = [];
  private readonly numbers = new Map<XmlName, number>();

  /** @param onFull Takes each chunk as it fills, since one step of a parser can give any amount. */
  constructor(private readonly onFull?: (chunk: Chunk) => void) {}

  take(): Chunk {
    const chunk: Chunk = [this.names, this.events];
    this.names = [];
    this.events = [];
    this.numbers.clear();
    this.size = 0;
    return chunk;
  }

  declaration({ version, standalone }: XmlDeclaration): void {
    this.events.push(Event.declaration, version, standalone);
  }

  doctype(doctype: DoctypeDeclaration): void {
    this.events.push(Event.doctype, doctype);
  }

  startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void {
    this.events.push(Event.start, this.numberOf(name), hasText, attributes.length);
    let size = 0;
    for (const attribute of attributes) {
      this.events.push(this.numberOf(attribute.name), attribute.value);
      size += EVENT_SIZE + attribute.value.length;
    }
    this.count(size);
  }

  endElement(): void {
    this.events.push(Event.end);
  }

  text(data: string): void {
    this.add(Event.text, data);
  }

  cdata(data: string): void {
    this.add(Event.cdata, data);
  }

  comment(data: string): void {
    this.add(Event.comment, data);
  }

  processingInstruction(target: string, data: string): void {
    this.events.push(Event.instruction, target, data);
    this.count(target.length + data.length);
  }

  private add(event: number, text: string): void {
    this.events.push(event, text);
    this.count(text.length);
  }

  private count(characters: number): void {
    this.size += EVENT_SIZE + characters;
    if (this.onFull && this.size >= CHUNK_SIZE) this.onFull(this.take());
  }

  private numberOf(name: XmlName): number {
    let number = this.numbers.get(name);
    if (number === undefined) {
      number = this.numbers.size;
      this.numbers.set(name, number);
      this.names.push(name.prefix, name.localName, name.namespaceURI);
    }
    return number;
  }
}

/** Gives a chunk's events to a handler. It takes nothing on trust, since the chunk may come from any client. */
export function replay([parts, events]: Chunk, handler: XmlHandler): void {
  if (!Array.isArray(parts) || !Array.isArray(events)) throw badChunk();
  const names: XmlName[] = [];
  for (let at = 0; at < parts.length; at += 3) {
    names.push(nameOf(textOrNull(parts[at]), text(parts[at + 1]), textOrNull(parts[at + 2])));
  }
  let at = 0;
  const name = (): XmlName => {
    const number = events[at++];
    if (typeof number !== "number" || names[number] === undefined) throw badChunk();
    return names[number];
  };
  while (at < events.length) {
    const event = events[at++];
    if (event === Event.end) handler.endElement();
    else if (event === Event.text) handler.text(text(events[at++]));
    else if (event === Event.start) {
      const element = name();
      const hasText = events[at++] as boolean | undefined;
      const attributes: XmlAttribute[] = [];
      for (let left = events[at++] as number; left > 0; left--)
        attributes.push({ name: name(), value: text(events[at++]) });
      handler.startElement(element, attributes, hasText);
    } else if (event === Event.cdata) handler.cdata(text(events[at++]));
    else if (event === Event.comment) handler.comment(text(events[at++]));
    else if (event === Event.instruction) handler.processingInstruction(text(events[at++]), text(events[at++]));
    else if (event === Event.doctype) handler.doctype(doctypeIn(events[at++] as DoctypeDeclaration));
    else if (event === Event.declaration) handler.declaration(declarationOf(events[at++], events[at++]));
    else throw badChunk();
  }
}

export function badChunk(): OzoneError {
  return new OzoneError("OZONE_BAD_ARGUMENT", "That is not the next part of a document. Import it with an XmlStore.");
}

function declarationOf(version: unknown, standalone: unknown): XmlDeclaration {
  return { version: text(version), standalone: standalone === null ? null : standalone === true };
}

function doctypeIn(given: DoctypeDeclaration | undefined): DoctypeDeclaration {
  if (!Array.isArray(given?.entities) || !Array.isArray(given.notations)) throw badChunk();
  const identified = ({ name, publicId, systemId }: Record<string, unknown>): NotationDeclaration => ({
    name: text(name),
    publicId: textOrNull(publicId),
    systemId: textOrNull(systemId),
  });
  return {
    name: text(given.name),
    publicId: text(given.publicId),
    systemId: text(given.systemId),
    internalSubset: textOrNull(given.internalSubset),
    entities: given.entities.map((entity) => ({
      ...identified(entity),
      notationName: textOrNull(entity.notationName),
      value: textOrNull(entity.value),
    })),
    notations: given.notations.map(identified),
  };
}

function text(value: unknown): string {
  if (typeof value === "string") return value;
  throw badChunk();
}

function textOrNull(value: unknown): string | null {
  return value === null ? null : text(value);
}
