import { OzoneError } from "../../errors.js";
import { announce } from "../../heap.js";
import { MAX_ENCODED_BYTES } from "./limits.js";

const SCRATCH_BYTES = 128 * 1024;
/** Below this, a loop beats a call into native code. */
const SHORT_TEXT = 32;

const spareScratch: Buffer[] = [];

const MAX_VARINT_BYTES = 8;

/** Writes an integer from 0 to 2^53 - 1, seven bits to a byte and lowest first, and gives the place after it. */
export function writeVarint(buffer: Buffer, start: number, value: number): number {
  let at = start;
  let rest = value;
  while (rest > 0x7f) {
    buffer[at++] = (rest & 0x7f) | 0x80;
    rest = rest > 0x7fffffff ? Math.floor(rest / 0x80) : rest >> 7;
  }
  buffer[at] = rest;
  return at + 1;
}

function varintSize(value: number): number {
  return value < 0x80 ? 1 : 1 + varintSize(value >>> 7);
}

/** Builds one run of bytes. Taking them, with a method whose name begins with `to`, ends its life. */
export class ByteWriter {
  private readonly scratch: Buffer = spareScratch.pop() ?? Buffer.allocUnsafeSlow(SCRATCH_BYTES);
  private buffer: Buffer = this.scratch;
  private length = 0;

  /** @param subject What is being written, for the error when it grows too large. */
  constructor(private readonly subject: string) {}

  get size(): number {
    return this.length;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  varint(value: number): void {
    if (value <= 0x7f) this.byte(value);
    else {
      this.reserve(MAX_VARINT_BYTES);
      this.length = writeVarint(this.buffer, this.length, value);
    }
  }

  float(value: number): void {
    this.reserve(8);
    this.length = this.buffer.writeDoubleLE(value, this.length);
  }

  /** The length, then the bytes. */
  bytes(value: Uint8Array): void {
    this.varint(value.length);
    this.raw(value);
  }

  raw(value: Uint8Array): void {
    this.reserve(value.length);
    this.buffer.set(value, this.length);
    this.length += value.length;
  }

  /** Bytes that are held as text, with no length before them. */
  latin1(value: string): void {
    if (value.length === 0) return;
    this.reserve(value.length);
    this.length += this.buffer.write(value, this.length, value.length, "latin1");
  }

  latin1From(start: number): string {
    return this.buffer.toString("latin1", start, this.length);
  }

  /** The length in bytes, then the text. */
  text(value: string, encoding: "utf8" | "utf16le" | "latin1"): void {
    if (encoding === "latin1" && this.shortText(value, 0xff, this.length)) return;

    const size = encoding === "latin1" ? value.length : Buffer.byteLength(value, encoding);
    this.varint(size);
    this.reserve(size);
    this.length += this.buffer.write(value, this.length, size, encoding);
  }

  /**
   * The tag and then the text as UTF-8, without measuring it first, which takes longer than writing it. It writes nothing,
   * and gives false, if the text is not well formed or there might be no room.
   */
  unmeasuredText(tag: number, value: string): boolean {
    const start = this.length;
    if (!this.shortText(value, 0x7f, start + 1)) {
      const { buffer } = this;
      if (start + 1 + MAX_VARINT_BYTES + 3 * value.length > buffer.length) return false;
      const at = writeVarint(buffer, start + 1, value.length);
      const size = buffer.write(value, at);
      const isAscii = size === value.length;
      if (!isAscii && !value.isWellFormed()) return false;
      const rightAt = isAscii ? at : start + 1 + varintSize(size);
      if (rightAt !== at) buffer.copyWithin(rightAt, at, at + size);
      if (!isAscii) writeVarint(buffer, start + 1, size);
      this.length = rightAt + size;
    }
    this.buffer[start] = tag;
    return true;
  }

  /** A view that is good until the next writer is made. */
  toView(): Buffer {
    spareScratch.push(this.scratch);
    return this.buffer.subarray(0, this.length);
  }

  toBuffer(): Buffer {
    const result = Buffer.allocUnsafe(this.length);
    if (this.length > 2 * SHORT_TEXT) this.buffer.copy(result, 0, 0, this.length);
    else for (let at = 0; at < this.length; at++) result[at] = this.buffer[at] as number;
    spareScratch.push(this.scratch);
    return result;
  }

  toLatin1(): string {
    spareScratch.push(this.scratch);
    return this.buffer.toString("latin1", 0, this.length);
  }

  private shortText(value: string, highest: number, start: number): boolean {
    if (value.length >= SHORT_TEXT) return false;
    this.reserve(start - this.length + value.length + 1);
    const { buffer } = this;
    let at = start;
    buffer[at++] = value.length;
    for (let index = 0; index < value.length; index++) {
      const unit = value.charCodeAt(index);
      if (unit > highest) return false;
      buffer[at++] = unit;
    }
    this.length = at;
    return true;
  }

  reserve(count: number): void {
    if (this.length + count > this.buffer.length) this.grow(this.length + count);
  }

  private grow(needed: number): void {
    if (needed > MAX_ENCODED_BYTES) {
      throw new OzoneError(
        "OZONE_LIMIT",
        `${this.subject} takes more than 64 MiB, the limit for one object or one message. ` +
          "Split it over several database objects or calls, or keep it in a collection.",
      );
    }
    const larger = Buffer.allocUnsafeSlow(Math.min(MAX_ENCODED_BYTES, Math.max(needed + 64, this.buffer.length * 2)));
    // Once for this buffer, and once for the result that is copied from it.
    announce(2 * larger.length);
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}
