import { keepHiddenClassOf } from "../../hidden-classes.js";
import { ByteReader } from "./byte-reader.js";
import type { ByteWriter } from "./byte-writer.js";
import { readKeys } from "./keys.js";
import { Reference } from "./reference.js";
import { readScalar, writeReference, writeScalar } from "./scalars.js";
import { ARRAY, DATE, Shape, shapeOf } from "./shapes.js";
import { HARMLESS_BYTES } from "./survey.js";
import { Tag } from "./tags.js";

/**
 * A value in a form from which copies are made and checked for changes many times faster than by decoding
 * and encoding. Only small trees of dense arrays, plain objects and dates have one.
 *
 * It is one flat list, so that a copy reads few cache lines: primitives, references, and for each container its `Shape`
 * and then its contents.
 */
export type Template = unknown[];

export const MAX_TEMPLATE_DEPTH = 32;
/** In bytes. A larger value would be in the heap twice, and might not fit in a record or a message. */
export const MAX_TEMPLATE_LENGTH: number = Math.min(HARMLESS_BYTES, 4 * 2 ** 20);

/** Gives `null` if the value cannot have one. */
export function parseTemplate(data: string): Template | null {
  const parser = data.length > MAX_TEMPLATE_LENGTH ? undefined : new Parser(ByteReader.of({ data }));
  // A copy of the list has no room to spare.
  return parser?.value(0) ? parser.template.slice() : null;
}

/** Writes the bytes that an encoder would, for a template with no more shapes than that remembers. */
export function writeTemplate(writer: ByteWriter, template: Template): void {
  let shapes: Shape[] | undefined;
  for (let at = 0; at < template.length; at++) {
    const member = template[at];
    if (writeScalar(writer, member)) continue;
    if (member === ARRAY) {
      writer.byte(Tag.array);
      writer.varint(template[++at] as number);
    } else if (member === DATE) {
      writer.byte(Tag.date);
      writer.float(template[++at] as number);
    } else if (member instanceof Shape) {
      const number = shapes === undefined ? 0 : shapes.indexOf(member) + 1;
      writer.byte(Tag.object);
      writer.varint(number);
      if (number > 0) continue;
      if (shapes === undefined) shapes = [member];
      else shapes.push(member);
      writer.raw(member.encodedKeys);
    } else writeReference(writer, member as Reference);
  }
}

/** `null` unless it is that of a lone date. */
export function timeIn(template: Template): number | null {
  return template[0] === DATE ? (template[1] as number) : null;
}

/** A frozen date can still be changed. */
export function canFreeze(template: Template): boolean {
  return !template.includes(DATE);
}

class Parser {
  readonly template: Template = [];

  private readonly shapes: (Shape | undefined)[] = [];

  constructor(private readonly reader: ByteReader) {}

  /** Gives false for a value that cannot be in a template. */
  value(depth: number): boolean {
    const { reader, template } = this;
    const tag = reader.byte();
    if (tag < Tag.reference || tag >= Tag.smallInteger) template.push(readScalar(reader, tag));
    else if (tag === Tag.reference) template.push(new Reference(reader.varint(), reader.varint()));
    else if (tag === Tag.date) template.push(DATE, reader.float());
    else if (tag === Tag.array) {
      const length = reader.varint();
      template.push(ARRAY, length);
      return this.values(length, depth + 1);
    } else {
      const shape = tag === Tag.object ? this.shape() : undefined;
      template.push(shape);
      return shape !== undefined && this.values(shape.keys.length, depth + 1);
    }
    return true;
  }

  private values(count: number, depth: number): boolean {
    if (depth > MAX_TEMPLATE_DEPTH) return false;
    for (let left = count; left > 0; left--) if (!this.value(depth)) return false;
    return true;
  }

  private shape(): Shape | undefined {
    const number = this.reader.varint();
    if (number === 0) this.shapes.push(shapeOf(readKeys(this.reader)));
    return this.shapes[number === 0 ? this.shapes.length - 1 : number - 1];
  }
}

keepHiddenClassOf(new Parser(ByteReader.of({ data: "" })));
