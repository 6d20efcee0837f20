import { OzoneError } from "../../errors.js";
import type { DoctypeDeclaration, NotationDeclaration, XmlAttribute, XmlDeclaration, XmlHandler } from "../events.js";
import { nameOf, type XmlName } from "../names.js";
import { type Chunk, Event, HAS_TEXT } from "./chunks.js";

/** Gives a chunk's events to a handler. It takes nothing on trust, since the chunk may come from any client. */
export function replay([parts, numbers, characters]: Chunk, handler: XmlHandler): void {
  if (!Array.isArray(parts) || !(numbers instanceof Uint32Array) || typeof characters !== "string") throw badChunk();
  const names: XmlName[] = [];
  for (let at = 0; at < parts.length; at += 3) {
    names.push(nameOf(textOrNull(parts[at]), text(parts[at + 1]), textOrNull(parts[at + 2])));
  }
  let [at, read] = [0, 0];
  const nextNumber = (): number => numbers[at++] ?? refuse();
  const nextName = (): XmlName => names[nextNumber()] ?? refuse();
  const nextText = (): string => {
    const start = read;
    read += nextNumber();
    return read <= characters.length ? characters.slice(start, read) : refuse();
  };
  while (at < numbers.length) {
    const event = nextNumber();
    if (event === Event.end) handler.endElement();
    else if (event === Event.text) handler.text(nextText());
    else if (event === Event.start) {
      const element = nextName();
      const hasText = HAS_TEXT[nextNumber()];
      const attributes: XmlAttribute[] = [];
      for (let left = nextNumber(); left > 0; left--) attributes.push({ name: nextName(), value: nextText() });
      handler.startElement(element, attributes, hasText);
    } else if (event === Event.cdata) handler.cdata(nextText());
    else if (event === Event.comment) handler.comment(nextText());
    else if (event === Event.instruction) handler.processingInstruction(nextText(), nextText());
    else if (event === Event.doctype) handler.doctype(doctypeIn(parsed(nextText())));
    else if (event === Event.declaration) handler.declaration(declarationIn(parsed(nextText())));
    else refuse();
  }
}

export function badChunk(): OzoneError {
  return new OzoneError("OZONE_BAD_ARGUMENT", "That is not the next part of a document. Import it with an XmlStore.");
}

function refuse(): never {
  throw badChunk();
}

function parsed<T>(json: string): T | undefined {
  try {
    return JSON.parse(json) ?? undefined;
  } catch {
    return undefined;
  }
}

function declarationIn(given: XmlDeclaration | undefined): XmlDeclaration {
  return {
    version: text(given?.version),
    standalone: typeof given?.standalone === "boolean" ? given.standalone : null,
  };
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
