/** What can be learnt from encoded values without making them. */
import { announce, HEAP_BYTES, requireRoom } from "../../heap.js";
import { ByteReader, malformed } from "./byte-reader.js";
import { MAX_WRAPPED_DEPTH } from "./limits.js";
import { readScalar } from "./scalars.js";
import { Tag } from "./tags.js";

/** What 64-bit V8 takes, in bytes. A table has a power of two places, and a member of a list or an object takes one. */
const BYTES = {
  place: 8,
  box: 16,
  /** As tools decode one. */
  reference: 40,
  array: 48,
  object: 56,
  date: 112,
  exotic: 184,
  mapPlace: 28,
  setPlace: 20,
  dictionaryPlace: 24,
  /** The key of an element, which an array with holes is encoded by. */
  indexKey: 32,
  /** The encoder's note of a container that it has met. */
  numbered: 40,
  /** A shell with its cell, or a proxy. */
  referent: 260,
};
const MAX_FAST_KEYS = 16;
const MAX_SMALL_INTEGER = 2 ** 31;
const ID_BITS = 2 ** 24;

/** No byte unfolds into more than this. An empty `Map` comes close. */
const MAX_EXPANSION = 128;

/** Up to this many encoded bytes cannot take more than a sixteenth of the heap, and are not worth measuring. */
export const HARMLESS_BYTES: number = HEAP_BYTES / 16 / MAX_EXPANSION;

export function forEachReference(bytes: Buffer, visit: (id: number, classId: number) => void): void {
  new Survey(new ByteReader(bytes), visit).whole(0);
}

/** Roughly the heap that it takes to decode a value, and then to encode it again. */
export function footprintOf(bytes: Buffer): number {
  return measure(bytes).footprint;
}

export function requireRoomToDecode(bytes: Buffer): void {
  const { decoded, footprint } = measure(bytes);
  // Shells and proxies may exist already, and so ask for room as they are made.
  requireRoom(decoded);
  announce(footprint);
}

function measure(bytes: Buffer): { decoded: number; footprint: number } {
  // Ids are dense, so their low bits tell nearly all of them apart.
  const seen = new Uint8Array(ID_BITS / 8);
  let referents = 0;
  const survey = new Survey(new ByteReader(bytes), (id) => {
    const [at, bit] = [(id % ID_BITS) >> 3, 1 << (id & 7)];
    if (((seen[at] as number) & bit) === 0) referents++;
    seen[at] = (seen[at] as number) | bit;
  });
  survey.whole(0);
  return { decoded: survey.decoded, footprint: survey.decoded + survey.encoding + BYTES.referent * referents };
}

class Survey {
  decoded = 0;
  encoding = 0;

  private containers = 0;
  /** The number of keys in each list of them. */
  private readonly shapes: number[] = [];

  constructor(
    private readonly reader: ByteReader,
    private readonly visit: (id: number, classId: number) => void,
  ) {}

  whole(depth: number): void {
    this.value(depth);
    this.reader.expectEnd();
  }

  private value(depth: number, tag: number = this.reader.byte()): void {
    const { reader } = this;
    this.decoded += BYTES.place;
    if (tag >= Tag.smallInteger) return;
    if (tag < Tag.reference) this.scalar(tag);
    else if (depth > MAX_WRAPPED_DEPTH) throw malformed("it nests too deeply");
    else if (tag === Tag.reference) {
      this.visit(reader.varint(), reader.varint());
      this.decoded += BYTES.reference;
    } else if (tag === Tag.packed) {
      const inner = new Survey(new ByteReader(reader.bytes()), this.visit);
      inner.whole(depth + 1);
      this.decoded += inner.decoded;
      this.encoding += inner.encoding;
    } else if (tag !== Tag.repeat) {
      this.containers++;
      this.encoding += BYTES.numbered;
      const own = this.container(tag, depth + 1);
      this.decoded += BYTES.place + own;
    } else if (reader.varint() >= this.containers) throw malformed("it repeats a value that has not appeared");
  }

  private scalar(tag: number): void {
    const { reader } = this;
    if (tag === Tag.utf8) this.decoded += reader.skipText();
    else if (tag > Tag.float) this.decoded += BYTES.box + reader.skip();
    else {
      const value = readScalar(reader, tag);
      if (tag === Tag.float || Math.abs(value as number) >= MAX_SMALL_INTEGER) this.decoded += BYTES.box;
    }
  }

  /** Gives its size apart from that of its members. */
  private container(tag: number, depth: number): number {
    const { reader } = this;
    switch (tag) {
      case Tag.array:
        return this.array(depth);
      case Tag.object:
        return this.properties(depth);
      case Tag.bareObject:
        return BYTES.exotic - BYTES.object + this.properties(depth);
      case Tag.instance:
        reader.varint();
        return this.properties(depth);
      case Tag.map:
        return this.table(2, BYTES.mapPlace, depth);
      case Tag.set:
        return this.table(1, BYTES.setPlace, depth);
      case Tag.date:
        reader.float();
        return BYTES.date;
      case Tag.regExp:
        this.values(3, depth);
        return BYTES.exotic;
      case Tag.bytes:
        // The contents lie outside the heap.
        reader.byte();
        reader.skip();
        return BYTES.exotic;
      default:
        throw malformed(`tag ${tag} is unknown or out of place`);
    }
  }

  private values(count: number, depth: number): void {
    for (let left = count; left > 0; left--) this.value(depth);
  }

  private array(depth: number): number {
    const length = this.reader.varint();
    let [present, holes] = [0, 0];
    while (present + holes < length) {
      const tag = this.reader.byte();
      if (tag === Tag.holes) holes += this.reader.varint();
      else {
        this.value(depth, tag);
        present++;
      }
    }
    if (present + holes > length) throw malformed("an array has more holes than places");
    if (holes === 0) return BYTES.array;
    this.encoding += BYTES.indexKey * present;
    return BYTES.exotic + dictionaryBytes(present);
  }

  private properties(depth: number): number {
    const number = this.reader.varint();
    if (number === 0) {
      const count = this.reader.count();
      this.shapes.push(count);
      this.values(count, depth);
      // Its hidden class, and the list of its keys.
      this.decoded += BYTES.exotic;
    }
    const size = this.shapes.at(number - 1);
    if (size === undefined) throw malformed("it names a list of keys that has not appeared");
    this.values(size, depth);
    return size > MAX_FAST_KEYS ? dictionaryBytes(size) : BYTES.object - BYTES.place * Math.min(size, 4);
  }

  private table(width: number, placeBytes: number, depth: number): number {
    const size = this.reader.count();
    this.values(width * size, depth);
    // The places that were counted for its members stand for the smaller table that it grows from.
    return BYTES.exotic + (size > 4 ? placeBytes * placesFor(size) : 0);
  }
}

function dictionaryBytes(size: number): number {
  return BYTES.dictionaryPlace * placesFor(1.5 * size);
}

function placesFor(size: number): number {
  return 2 ** Math.ceil(Math.log2(size));
}
