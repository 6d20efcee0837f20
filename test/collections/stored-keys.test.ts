import { expect, test } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { compareKeys, copyKey } from "../../src/collections/keys.js";
import { searchStored } from "../../src/collections/stored-keys.js";
import { OzoneTreeSet } from "../../src/index.js";
import { Entries } from "../../src/runtime/engine/index.js";
import { Random } from "../store/support/random.js";
import { run, URL_KINDS } from "../support/databases.js";

const NUMBERS = [0, 1, 127, 128, 300, -1, -300, 0.5, -0.5, 2 ** 35, 2 ** 53 - 1, 2 ** 53, Infinity, -Infinity];
/** UTF-8 and UTF-16 disagree about the order of the last three. */
const UNITS = ["a", "b", "\0", "\x7f", "\x80", "é", "ÿ", "\uffff", "😀", "\ud800"];

function randomKey(random, objects, depth = 0) {
  const several = (make) => Array.from({ length: random.below(4) }, make);
  if (random.chance(0.8 / (1 + 4 * depth))) return several(() => randomKey(random, objects, depth + 1));
  return random.pick([
    () => random.pick(NUMBERS),
    () => random.pick([0n, 1n, -300n, true, false]),
    () => several(() => random.pick(UNITS)).join(""),
    () => random.pick(["", "a", "a".repeat(130)]) + random.pick(["", ...UNITS]),
    () => new Date(random.pick([-1, 0, 1, 1.7e12])),
    () => random.pick(objects),
  ])();
}

test.each([1, 2])("a stored key compares with any other as the key itself does: seed %i", async (seed) => {
  const random = new Random(seed);
  const box = await (await URL_KINDS.memory()).createObject(BoxProxy);
  await run(box, (self) => {
    // Enough for ids of two bytes.
    self.other = Array.from({ length: 150 }, () => new Box());
  });
  await run(box, (self) => {
    const objects = [self, self.other[0], self.other[149]];
    const keys = Array.from({ length: 150 }, () => randomKey(random, objects));
    // Tuples that begin alike show where the comparison of each kind of member ends.
    keys.push(...keys.slice(0, 40).flatMap((key) => [0, 1].map((last) => [key, last])));
    self.value = keys.map((key) => new OzoneTreeSet([key]));
  });
  const differences = await run(box, (self) => {
    const slots = self.value.map((set) => set.$keys.raw(0));
    const keys = self.value.map((set) => set.first());
    keys.push(new Box(), [new Box()]);
    return slots.flatMap((slot, index) => {
      const stored = Entries.of([slot]);
      const expected = (key) => [~1, 0, ~0][Math.sign(compareKeys(keys[index], key)) + 1];
      return keys
        .filter((key) => searchStored(stored, copyKey(key)) !== expected(key))
        .map((key) => [keys[index], key]);
    });
  });
  expect(differences.slice(0, 3)).toEqual([]);
});

test("a walk goes on after its last key when the set changes under it", async () => {
  const box = await (await URL_KINDS.memory()).createObject(BoxProxy);
  const keysOf = (self) => [false, 0, "", new Date(0), self, [1], [1, self], [2]];
  await run(box, (self) => void Object.assign(self, { value: new OzoneTreeSet(keysOf(self)) }));
  const walk = ({ value: set }) => {
    const seen = [];
    for (const key of set) {
      if (seen.push(key) > 20) break;
      set.delete(key);
      set.add(key);
    }
    return seen;
  };
  expect(await run(box, walk)).toEqual(keysOf(box));
});
