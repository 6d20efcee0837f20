/** Packs whole numbers at seven bits a byte. The caller sees to it that they fit. */
import { keepHiddenClassOf, unboxed } from "../../../../hidden-classes.js";
export class Packer {
  protected at = 0;

  constructor(protected readonly bytes: Buffer) {}

  put(number: number): void {
    let rest = number;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.at++] = (rest & 0x7f) | 0x80;
    this.bytes[this.at++] = rest;
  }

  putSigned(number: number): void {
    this.put(number < 0 ? -2 * number - 1 : 2 * number);
  }

  /** Moves all that the other holds into this one, after its length. */
  putAll(other: Packer): void {
    this.put(other.at);
    this.at += other.bytes.copy(this.bytes, this.at, 0, other.at);
    other.at = 0;
  }
}

export class Unpacker {
  protected at = 0;

  constructor(protected readonly bytes: Buffer) {}

  get(): number {
    const { bytes } = this;
    let byte = bytes[this.at++] as number;
    if (byte < 0x80) return byte;
    let number = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = bytes[this.at++] as number;
      number += (byte & 0x7f) * scale;
    }
    return unboxed(number);
  }

  getSigned(): number {
    const number = this.get();
    return unboxed(number & 1 ? (number + 1) / -2 : number / 2);
  }

  /** A copy of what `putAll` put. */
  getAll(): Buffer {
    const length = this.get();
    this.at += length;
    return Buffer.from(this.bytes.subarray(this.at - length, this.at));
  }
}

keepHiddenClassOf(new Unpacker(Buffer.alloc(0)));
