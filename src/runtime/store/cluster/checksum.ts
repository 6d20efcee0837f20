import { crc32 } from "node:zlib";

/** Up to here, calling zlib costs more than the sum itself. */
const SHORT_BYTES = 256;

/** Four tables, of what each byte contributes from each place in a word. */
const TABLES = new Int32Array(4 * 256);
for (let index = 0; index < TABLES.length; index++) {
  let sum = index & 0xff;
  for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--) sum = sum & 1 ? (sum >>> 1) ^ 0xedb88320 : sum >>> 1;
  TABLES[index] = sum;
}

/** CRC-32, as zlib computes it, of the bytes from `start` up to `end`. */
export function crc32Of(bytes: Buffer, start: number, end: number): number {
  if (end - start > SHORT_BYTES) return crc32(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start));
  let sum = -1;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    sum ^= wordAt(bytes, at);
    sum = part(3, sum) ^ part(2, sum >>> 8) ^ part(1, sum >>> 16) ^ part(0, sum >>> 24);
  }
  for (; at < end; at++) sum = (sum >>> 8) ^ part(0, sum ^ (bytes[at] as number));
  return ~sum >>> 0;
}

function part(table: number, byte: number): number {
  return TABLES[(table << 8) | (byte & 0xff)] as number;
}

function wordAt(bytes: Buffer, at: number): number {
  return (
    (bytes[at] as number) |
    ((bytes[at + 1] as number) << 8) |
    ((bytes[at + 2] as number) << 16) |
    ((bytes[at + 3] as number) << 24)
  );
}
