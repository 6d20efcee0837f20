import { type GraphSetup, Holder } from "../support/holder.js";
import { randomNumbers, type Sample, seconds, timed } from "../support/measure.js";
import { offer, readSetup } from "../support/offer.js";
import { makeParts, type PartInput, type PartStore } from "./workload.js";

const HOPS = 7;
const LOOKUPS = 1000;
const INSERTS = 100;

const { module, folder, size } = readSetup<GraphSetup & { size: number }>();
const holder = new Holder<PartStore>(folder, (await import(`./${module}.js`)).open);

function randomIds(seed: number, count: number): number[] {
  const random = randomNumbers(seed);
  return Array.from({ length: count }, () => random(size));
}

/** Seconds a call. */
async function timeCalls<Input>(inputs: Input[], call: (input: Input) => number | Promise<number>): Promise<Sample> {
  const { value, answer } = await timed(async () => {
    let sum = 0;
    for (const input of inputs) sum += await call(input);
    return sum;
  });
  return { value: value / inputs.length, answer };
}

/** Seconds a batch. The answer is read back afterwards. */
async function timeInserts(batches: PartInput[][]): Promise<Sample> {
  const { store } = holder;
  const time = await seconds(async () => {
    for (const batch of batches) await store.insert(batch);
  });
  const ids = batches.flatMap((batch) => batch.slice(-INSERTS).map(({ id }) => id));
  return { value: time / batches.length, answer: [await store.lookUp(ids), await store.traverse(ids[0] as number, 2)] };
}

offer({
  ...holder.jobs,
  async load() {
    await holder.openEmpty();
    return timeInserts([makeParts(0, size)]);
  },
  lookUp(seed: number, calls: number) {
    const lists = Array.from({ length: calls }, (_, call) => randomIds(seed + call, LOOKUPS));
    return timeCalls(lists, (ids) => holder.store.lookUp(ids));
  },
  traverse: (seed: number, calls: number) => timeCalls(randomIds(seed, calls), (id) => holder.store.traverse(id, HOPS)),
  traverseReadOnly(seed: number, calls: number) {
    const { store } = holder;
    return timeCalls(randomIds(seed, calls), (id) => store.traverseReadOnly?.(id, HOPS) ?? store.traverse(id, HOPS));
  },
  /** `done` batches were inserted before. */
  insert: (done: number, calls: number) =>
    timeInserts(Array.from({ length: calls }, (_, call) => makeParts(size + (done + call) * INSERTS, INSERTS))),
});
