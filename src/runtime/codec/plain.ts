import { keepHiddenClassOf } from "../../hidden-classes.js";
import { ByteReader, malformed } from "./byte-reader.js";
import { ByteWriter } from "./byte-writer.js";
import { type DecodeContext, decode } from "./decoder.js";
import { type EncodeContext, Encoder } from "./encoder.js";
import { Numbering } from "./numbering.js";
import { bytesOf, type Payload } from "./packed.js";
import { Reference } from "./reference.js";
import { Tag } from "./tags.js";
import { TemplateMaker } from "./template-maker.js";

/** For Ozone's own records and messages: references stay `Reference`s, and there are no value classes. */
export const PLAIN: EncodeContext & DecodeContext = {
  identify: (value) => (value instanceof Reference ? value : undefined),
  reference: (id, classId) => new Reference(id, classId),
  createInstance() {
    throw malformed("an instance of a value class is out of place");
  },
  fillInstance() {},
};

export function encodePlain(value: unknown, root: string): Buffer {
  return new Encoder(PLAIN).encode(value, root).toBuffer();
}

export function decodePlain(bytes: Payload): unknown {
  return decode(bytes, PLAIN);
}

/** Puts plain values before the elements of an encoded array. */
export function withLeading(leading: readonly unknown[], payload: Payload): Buffer {
  const array = bytesOf(payload);
  const reader = new ByteReader(array.subarray(1));
  const head = new ByteWriter("The leading values");
  head.byte(Tag.array);
  head.varint(leading.length + reader.varint());
  // Packed, so that the elements after them keep their numbering of containers and keys.
  for (const value of leading) {
    head.byte(Tag.packed);
    head.bytes(encodePlain(value, "A leading value"));
  }
  return Buffer.concat([head.toBuffer(), array.subarray(array.length - reader.remaining)]);
}

const specimen = new Encoder(PLAIN);
keepHiddenClassOf([
  specimen,
  specimen.packBytes(null, ""),
  new TemplateMaker(PLAIN, new Numbering()),
  new Reference(0, 0),
]);
