import { expect, test } from "vitest";
import { openClusterStore } from "../../src/runtime/store/index.js";
import { Random } from "./support/random.js";
import { SimulatedDisk } from "./support/simulated-disk.js";
import { DB, put } from "./support/stores.js";

test("loaded records stay as they are, while the blocks that they came from are reused and the file grows", async () => {
  const random = new Random(1);
  const store = await openClusterStore(DB, { disk: new SimulatedDisk() });
  const noise = random.bytes(8192);
  const [states, loaded] = [[], []];
  const load = (index) => loaded.push([index, store.load(16 + index).state]);
  // More than all the blocks hold, in records of both the sizes that are copied and those that are read alone.
  for (let batch = 0; batch < 300; batch++) {
    const first = states.length;
    for (let left = random.pick([1, 2, 60]); left > 0; left--)
      states.push(noise.subarray(random.below(3000)).subarray(0, random.pick([0, 9, 256, 257, 2000, 4060, 5000])));
    await store.commit(states.slice(first).map((state, index) => put(16 + first + index, state)));
    for (let index = Math.max(0, first - 20); index < states.length; index++) load(index);
  }
  for (let index = 0; index < states.length; index++) load(index);
  expect(loaded.filter(([index, state]) => !state.equals(states[index])).map(([index]) => index)).toEqual([]);
  await store.close();
});
