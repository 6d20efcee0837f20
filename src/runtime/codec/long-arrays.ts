/** The usual ways to ask about an array's properties copy all of it, for which a long one may leave no room. */
import { inspect } from "node:util";
import { requireRoom } from "../../heap.js";

const LONG = 2 ** 16;
const SAMPLES = 1024;
/** A key as a string, with its places in V8's lists. */
const KEY_BYTES = 48;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** For an array without holes. */
export function hasNamedProperties(array: unknown[]): boolean {
  if (array.length < LONG) return Object.values(array).length !== array.length;
  // Nothing else lists an array's other properties without its elements.
  const shown = inspect(array, { maxArrayLength: 0, depth: 0, customInspect: false, showHidden: false, colors: false });
  return !/^\[\s*\.\.\. [\d_]+ more items\s*\]$/.test(shown);
}

export function keysOfArray(array: unknown[]): string[] {
  const { length } = array;
  if (length >= LONG) {
    let present = 0;
    for (let sample = 1; sample <= SAMPLES; sample++)
      if (Math.floor(((sample * GOLDEN_RATIO) % 1) * length) in array) present++;
    // One hit says little about an array that is billions long.
    requireRoom((KEY_BYTES * length * Math.max(0, present - 1)) / SAMPLES);
  }
  return Object.keys(array);
}
