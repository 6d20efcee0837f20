import { requireRoom } from "../../heap.js";
import { type ByteReader, malformed } from "./byte-reader.js";
import { ByteWriter } from "./byte-writer.js";
import { LONG_TEXT } from "./limits.js";
import type { Reference } from "./reference.js";
import { Tag } from "./tags.js";

/** Writes a primitive. Gives false, having written nothing, for an object, a function or a symbol. */
export function writeScalar(writer: ByteWriter, value: unknown): boolean {
  if (typeof value === "number") writeNumber(writer, value);
  else if (typeof value === "string") writeString(writer, value);
  else if (typeof value === "boolean") writer.byte(value ? Tag.true : Tag.false);
  else if (value === undefined) writer.byte(Tag.undefined);
  else if (value === null) writer.byte(Tag.null);
  else if (typeof value === "bigint") writeBigint(writer, value);
  else return false;
  return true;
}

export function writeReference(writer: ByteWriter, reference: Reference): void {
  writer.byte(Tag.reference);
  writer.varint(reference.id);
  writer.varint(reference.classId);
}

function writeNumber(writer: ByteWriter, value: number): void {
  if (!Number.isSafeInteger(value) || (value === 0 && 1 / value < 0)) {
    writer.byte(Tag.float);
    writer.float(value);
  } else if (value >= 0 && value <= 0xff - Tag.smallInteger) {
    writer.byte(Tag.smallInteger + value);
  } else {
    writer.byte(value < 0 ? Tag.negativeInteger : Tag.integer);
    writer.varint(Math.abs(value));
  }
}

function writeString(writer: ByteWriter, value: string): void {
  if (writer.unmeasuredText(Tag.utf8, value)) return;
  if (value.length > LONG_TEXT) {
    // A string that was joined from others takes its memory only when it is first read.
    writer.reserve(value.length);
    requireRoom(value.length);
  }
  // UTF-8 cannot hold a lone surrogate.
  const wellFormed = value.isWellFormed();
  writer.byte(wellFormed ? Tag.utf8 : Tag.utf16);
  writer.text(value, wellFormed ? "utf8" : "utf16le");
}

function writeBigint(writer: ByteWriter, value: bigint): void {
  const digits = (value < 0n ? -value : value).toString(16);
  writer.byte(value < 0n ? Tag.negativeBigint : Tag.bigint);
  writer.bytes(Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex"));
}

/** Reads the rest of a primitive whose tag has been read. */
export function readScalar(reader: ByteReader, tag: number): unknown {
  if (tag >= Tag.smallInteger) return tag - Tag.smallInteger;
  switch (tag) {
    case Tag.undefined:
      return undefined;
    case Tag.null:
      return null;
    case Tag.false:
      return false;
    case Tag.true:
      return true;
    case Tag.integer:
      return reader.varint();
    case Tag.negativeInteger:
      return -reader.varint();
    case Tag.float:
      return reader.float();
    case Tag.bigint:
      return BigInt(`0x0${reader.text("hex")}`);
    case Tag.negativeBigint:
      return -BigInt(`0x0${reader.text("hex")}`);
    case Tag.utf8:
      return reader.text("utf8");
    case Tag.utf16:
      return reader.text("utf16le");
    default:
      throw malformed(`tag ${tag} is unknown or out of place`);
  }
}

/** The bytes with which every instance of a value class in that layout begins. */
export function instanceMark(layout: number): Buffer {
  const writer = new ByteWriter("A layout");
  writer.byte(Tag.instance);
  writer.varint(layout);
  return writer.toBuffer();
}
