import { Random } from "../store/support/random.js";

const NUMBERS = [0, -0, 1, 127, 128, -1, 1.5, Number.NaN, -Infinity, 2 ** 31, 2 ** 53 - 1, -(2 ** 53)];
const BIGINTS = [0n, -255n, 2n ** 128n - 1n, 2n ** 128n];
const UNITS = ["a", "b", "\0", "\x7f", "é", "€", "😀", "\ud800", "\udc00"];
/** On both sides of each length at which text is written, shared or measured in another way. */
const LENGTHS = [0, 1, 2, 12, 13, 31, 32, 42, 43, 64, 127, 128];
/** Few, so that they recur. */
const KEY_LISTS = [[], ["a"], ["a", "b"], ["b", "a"], ["a", "b", "c"], ["constructor", "toString"], ["class", "$"]];
const ODD_KEY_LISTS = [["__proto__"], ["7", "a"], ["a,b"], ["é"], [""]];

/** Storable values, of which most are small trees of arrays, plain objects and dates. */
export class RandomValues extends Random {
  private containers = [];

  /** @param references What stands for database objects. */
  constructor(
    seed,
    private readonly references = [],
  ) {
    super(seed);
  }

  text() {
    const length = this.pick(LENGTHS);
    const text = this.pick(this.chance(0.6) ? ["a", "b"] : UNITS).repeat(length);
    return this.chance(0.3) ? text + this.pick(UNITS) : text;
  }

  primitive() {
    return this.chance(0.3) ? this.text() : this.pick([undefined, null, true, false, ...NUMBERS, ...BIGINTS]);
  }

  /** @param oddness The chance that a container is shared, or of a kind that no template holds. */
  value(oddness = 0.08) {
    this.containers = [];
    return this.member(4, oddness);
  }

  private member(depth, oddness) {
    if (this.references.length > 0 && this.chance(0.08)) return this.pick(this.references);
    if (depth === 0 || this.chance(0.6 - depth / 8)) return this.primitive();
    const isOdd = this.chance(oddness);
    if (isOdd && this.containers.length > 0 && this.chance(0.5)) return this.pick(this.containers);
    const kinds = isOdd
      ? [new Map(), new Set(), Object.create(null), {}, new Array(3), /a/g, new Uint8Array(2)]
      : [[], [], {}, {}, new Date(this.pick([0, -1, 1.7e12, Number.NaN]))];
    const container = this.pick(kinds);
    this.containers.push(container);
    this.fill(container, () => this.member(depth - 1, oddness), isOdd);
    return container;
  }

  private fill(container, member, isOdd) {
    if (container instanceof Map) container.set(member(), member());
    else if (container instanceof Set) container.add(member());
    else if (Array.isArray(container)) for (let left = this.below(5); left > 0; left--) container.push(member());
    else if (!(container instanceof Date || container instanceof RegExp || container instanceof Uint8Array)) {
      for (const key of this.pick(isOdd ? ODD_KEY_LISTS : KEY_LISTS))
        Object.defineProperty(container, key, {
          value: member(),
          enumerable: true,
          writable: true,
          configurable: true,
        });
    }
  }
}

/** Objects with so many different lists of keys, and then the same again. */
export function manyShapes(count) {
  return Array.from({ length: 2 * count }, (_, index) => ({ [`key${index % count}`]: index }));
}
