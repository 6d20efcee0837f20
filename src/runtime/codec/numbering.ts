import { requireRoom } from "../../heap.js";

/** Up to this many are quicker to search than to hash. */
const FEW = 256;
const MANY = 2 ** 16;
/** For each object: a place in a map, and in a list. Both are made anew when they double. */
const PLACE_BYTES = { table: 28, list: 12 };

/** Numbers objects from 0, in the order they are added. */
export class Numbering {
  readonly objects: object[] = [];

  /** Most large values repeat nothing, and a set tells that in half the time of a map. */
  private distinct: Set<object> | undefined = undefined;
  private numbers: Map<object, number> | undefined = undefined;
  private roomFor = 0;

  /** Gives the object's latest number, or -1. Unless that is `from` or more, the object also takes the next number. */
  meet(object: object, from: number): number {
    const number = this.objects.length < FEW ? this.search(object) : this.lookUp(object);
    if (number < from) {
      this.numbers?.set(object, this.objects.length);
      this.objects.push(object);
    }
    return number;
  }

  /** For objects that were all new when they were met. */
  forgetFrom(number: number): void {
    for (const object of this.objects.splice(number)) {
      this.distinct?.delete(object);
      this.numbers?.delete(object);
    }
    // A search does not keep the set up to date.
    if (number < FEW) this.distinct = this.numbers = undefined;
  }

  private search(object: object): number {
    // V8 searches forwards several places at a time.
    return this.objects.includes(object) ? this.objects.lastIndexOf(object) : -1;
  }

  private lookUp(object: object): number {
    const { length } = this.objects;
    if (length % MANY === 0 && length > this.roomFor) {
      const doubles = (length & (length - 1)) === 0;
      requireRoom(length * (doubles ? 2 * PLACE_BYTES.table : PLACE_BYTES.list));
      this.roomFor = length;
    }
    if (this.numbers === undefined) {
      this.distinct ??= new Set(this.objects);
      const { size } = this.distinct;
      if (this.distinct.add(object).size > size) return -1;
      this.distinct = undefined;
      if (length > MANY) requireRoom(3 * PLACE_BYTES.table * length);
      this.numbers = new Map();
      for (const [number, each] of this.objects.entries()) this.numbers.set(each, number);
    }
    return this.numbers.get(object) ?? -1;
  }
}
