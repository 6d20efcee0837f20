/** Compares keys in the form in which nodes hold them, so that a search makes no tuples, dates or shells. */
import { Packed, Reference, Tag } from "../runtime/codec/index.js";
import { type Entries, numberOf, OzoneObject } from "../runtime/engine/index.js";
import { compareKeys } from "./keys.js";

/** Where the next byte of the stored key is. */
let at = 0;

const floatBytes = new DataView(new ArrayBuffer(8));

/** In the order of `compareKeys`: the index of the key, or the complement of the index where it would go. */
export function searchStored(keys: Entries<unknown>, key: unknown): number {
  const { items } = keys;
  const isObject = typeof key === "object" && key instanceof OzoneObject;
  let id = 0;
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const stored = items[middle];
    if (isObject && stored instanceof Reference) id ||= numberOf(key);
    let result = id !== 0 && stored instanceof Reference ? stored.id - id : compareStored(stored, key);
    if (Number.isNaN(result)) result = compareKeys(keys.peek(middle), key);
    if (result === 0) return middle;
    if (result < 0) low = middle + 1;
    else high = middle;
  }
  return ~low;
}

/** Gives NaN for the less usual keys, and for those of different kinds. */
function compareStored(stored: unknown, key: unknown): number {
  if (typeof stored === "number") return typeof key === "number" ? order(stored, key) : Number.NaN;
  if (typeof stored === "string")
    return typeof key === "string" ? (stored < key ? -1 : stored === key ? 0 : 1) : Number.NaN;

  if (!(stored instanceof Packed)) return Number.NaN;
  at = 0;
  return compareNext(stored.data, key);
}

function compareNext(data: string, key: unknown): number {
  const tag = data.charCodeAt(at++);
  if (typeof key === "number") return order(readNumber(data, tag), key);
  if (typeof key === "string") return tag === Tag.utf8 ? compareAscii(data, key) : Number.NaN;
  if (tag === Tag.date) return key instanceof Date ? order(readFloat(data), key.getTime()) : Number.NaN;
  if (tag === Tag.array) return Array.isArray(key) ? compareTuple(data, key) : Number.NaN;
  if (tag !== Tag.reference) return Number.NaN;
  const id = readVarint(data);
  readVarint(data);
  return key instanceof OzoneObject ? id - numberOf(key) : Number.NaN;
}

function compareTuple(data: string, key: unknown[]): number {
  const length = readVarint(data);
  for (let index = 0; index < length && index < key.length; index++) {
    const result = compareNext(data, key[index]);
    if (result !== 0) return result;
  }
  return length - key.length;
}

/** Beyond ASCII, bytes and code units part ways. */
function compareAscii(data: string, key: string): number {
  const length = readVarint(data);
  for (let index = 0; index < length; index++) {
    const byte = data.charCodeAt(at++);
    if (index === key.length) return 1;
    if (!(byte < 0x80)) return Number.NaN;
    if (byte !== key.charCodeAt(index)) return byte - key.charCodeAt(index);
  }
  return length - key.length;
}

function readNumber(data: string, tag: number): number {
  if (tag >= Tag.smallInteger) return tag - Tag.smallInteger;
  if (tag === Tag.integer) return readVarint(data);
  return tag === Tag.float ? readFloat(data) : tag === Tag.negativeInteger ? -readVarint(data) : Number.NaN;
}

function readVarint(data: string): number {
  let value = 0;
  for (let scale = 1; ; scale *= 0x80) {
    const byte = data.charCodeAt(at++);
    if (!(byte >= 0x80)) return value + byte * scale;
    value += (byte - 0x80) * scale;
  }
}

function readFloat(data: string): number {
  for (let index = 0; index < 8; index++) floatBytes.setUint8(index, data.charCodeAt(at++));
  return floatBytes.getFloat64(0, true);
}

function order(first: number, second: number): number {
  return first < second ? -1 : first > second ? 1 : first === second ? 0 : Number.NaN;
}
