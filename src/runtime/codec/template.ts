import { keepHiddenClassOf } from "../../hidden-classes.js";
import { ByteReader } from "./byte-reader.js";
import { readKeys } from "./keys.js";
import type { Packed } from "./packed.js";
import { Reference } from "./reference.js";
import { readScalar } from "./scalars.js";
import { ARRAY, DATE, type Shape, shapeOf } from "./shapes.js";
import { HARMLESS_BYTES } from "./survey.js";
import { Tag } from "./tags.js";

/**
 * A packed value, parsed, from which copies are made and checked for changes many times faster than by decoding and
 * encoding. Only small trees of dense arrays, plain objects and dates have one.
 *
 * It is one flat list, so that a copy reads few cache lines: primitives, references, and for each container its `Shape`
 * and then its contents.
 */
export type Template = unknown[];

/** An estimate for 64-bit V8, of a place in the list and what is in it. */
const MEMBER_BYTES = 32;
const MAX_TEMPLATE_DEPTH = 32;

/** Gives a packed value its template, or `null` if it cannot have one, and says how much memory that takes. */
export function parseTemplate(packed: Packed): number {
  // A large value would be in the heap twice.
  const parser = packed.data.length > HARMLESS_BYTES ? undefined : new Parser(ByteReader.of(packed));
  // A copy of the list has no room to spare.
  packed.template = parser?.value(0) ? parser.template.slice() : null;
  return templateBytes(packed);
}

export function templateBytes({ template, data }: Packed): number {
  return template ? MEMBER_BYTES * template.length + data.length : 0;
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
      return shape !== undefined && this.values(shape.size, depth + 1);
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
