import { isAscii } from "node:buffer";
import { OzoneError } from "../../errors.js";
import { requireRoom } from "../../heap.js";
import { LONG_TEXT } from "./limits.js";
import { MAX_SHARED_LENGTH, shortString, wouldShare } from "./short-strings.js";

export function malformed(reason: string): OzoneError {
  return new OzoneError("OZONE_CORRUPT", `Encoded data is malformed: ${reason}.`);
}

const SHORT_TEXT = 64;
/** A string's header, and what rounding adds on average. */
const STRING_BYTES = 20;

/** Reads what a `ByteWriter` wrote. It trusts no length, and throws `OZONE_CORRUPT` instead of overrunning. */
export class ByteReader {
  private position = 0;

  static of({ data }: { readonly data: string }): ByteReader {
    return new ByteReader(Buffer.from(data, "latin1"), data);
  }

  /** @param latin1 The same bytes as a string, if that is at hand. Cutting from it is quicker than asking Node for each. */
  constructor(
    private readonly buffer: Buffer,
    private readonly latin1?: string,
  ) {}

  get remaining(): number {
    return this.buffer.length - this.position;
  }

  byte(): number {
    const value = this.buffer[this.position++];
    if (value === undefined) throw malformed("it ends too early");
    return value;
  }

  varint(): number {
    let byte = this.byte();
    if (byte < 0x80) return byte;
    let value = byte & 0x7f;
    for (let scale = 0x80; scale <= 2 ** 49; scale *= 0x80) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte >= 0x80) continue;
      // Keeps a small result a small integer for V8, rather than a boxed double.
      if (value <= 0x7fffffff) return value | 0;
      if (value <= Number.MAX_SAFE_INTEGER) return value;
      break;
    }
    throw malformed("an integer is too large");
  }

  /** The number of items that follow, each of at least one byte. */
  count(): number {
    const count = this.varint();
    if (count > this.remaining) throw malformed("it ends too early");
    return count;
  }

  float(): number {
    if (this.remaining < 8) throw malformed("it ends too early");
    this.position += 8;
    return this.buffer.readDoubleLE(this.position - 8);
  }

  /** A view of the source, not a copy. */
  bytes(): Buffer {
    const size = this.count();
    this.position += size;
    return this.buffer.subarray(this.position - size, this.position);
  }

  text(encoding: "utf8" | "utf16le" | "latin1" | "hex"): string {
    const size = this.count();
    const start = this.position;
    this.position += size;
    if (encoding === "utf8" && size <= MAX_SHARED_LENGTH) return shortString(this.buffer, start, this.position);
    if (size > LONG_TEXT && encoding === "utf8") requireRoom(this.textBytes(start));
    const canCut =
      this.latin1 !== undefined && (encoding === "latin1" || (encoding === "utf8" && this.isShortAscii(start)));
    return canCut ? this.latin1.slice(start, this.position) : this.buffer.toString(encoding, start, this.position);
  }

  /** What has been read since so many bytes remained, if that is at hand as a string. */
  latin1Since(remaining: number): string | undefined {
    return this.latin1?.slice(this.buffer.length - remaining, this.position);
  }

  /** Passes what `bytes` would give, and gives its length. */
  skip(): number {
    const size = this.count();
    this.position += size;
    return size;
  }

  /** Passes UTF-8 text, and gives the most memory that it would take as a string. */
  skipText(): number {
    const size = this.skip();
    return this.textBytes(this.position - size);
  }

  expectEnd(): void {
    if (this.remaining > 0) throw malformed("it goes on after its end");
  }

  private textBytes(start: number): number {
    const { buffer, position } = this;
    const size = position - start;
    if (!(size > SHORT_TEXT ? isAscii(buffer.subarray(start, position)) : this.isShortAscii(start)))
      return STRING_BYTES + 2 * size;
    return size <= MAX_SHARED_LENGTH && wouldShare(buffer, start, position) ? 0 : STRING_BYTES + size;
  }

  private isShortAscii(start: number): boolean {
    if (this.position - start > SHORT_TEXT) return false;
    let bits = 0;
    for (let at = start; at < this.position; at++) bits |= this.buffer[at] as number;
    return bits < 0x80;
  }
}
