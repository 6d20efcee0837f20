import { setImmediate as turn } from "node:timers/promises";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneListProxy, OzoneTreeMapProxy } from "../../src/index.js";
import { collect } from "../collections/support.js";
import { Random } from "../store/support/random.js";

/**
 * Transactions read and append to lists, and every appended element is unique. So each read names the exact version
 * that it saw, and the order between transactions can be worked out from the outside.
 */

const KEYS = 6;

/** Opens the lists. They are of three kinds, so that whole objects, collections and ranges are all covered. */
export async function listsIn(db) {
  const ranges = await db.root("ranges", OzoneTreeMapProxy);
  const kinds = [
    async (key) => {
      const box = await db.root(`box ${key}`, BoxProxy, []);
      return { read: () => box.get(), append: async (element) => box.put([...(await box.get()), element]) };
    },
    async (key) => {
      const list = await db.root(`list ${key}`, OzoneListProxy);
      return { read: () => list.toArray(), append: (element) => list.addAll([element]) };
    },
    // An append inserts a key into a range, so a read that misses it has seen a phantom.
    async (key) => {
      const range = ranges.subMap([key], [key + 1]);
      return {
        read: () => collect(range.values()),
        append: async (element) => ranges.set([key, await range.size()], element),
      };
    },
  ];
  return Promise.all(Array.from({ length: KEYS }, (_, key) => kinds[key % kinds.length](key)));
}

/** Runs random transactions from each client at once, and gives every attempt, with its outcome. */
export async function recordHistory(clients, { seed, rounds, until = (round) => round === rounds, history = [] }) {
  let clock = 0;
  let lastElement = 0;
  const work = async (db, client) => {
    const random = new Random(seed * 1000 + client);
    const lists = await listsIn(db);
    for (let round = 0; !until(round); round++) {
      const plan = Array.from({ length: 1 + random.below(4) }, () => ({
        key: random.below(KEYS),
        appends: random.chance(0.4),
      }));
      const [began, giveUp] = [++clock, random.chance(0.1)];
      let attempt = {};
      const callback = async () => {
        attempt = { began, ended: Number.POSITIVE_INFINITY, outcome: "undone", steps: [] };
        history.push(attempt);
        const { steps } = attempt;
        for (const { key, appends } of plan) {
          if (random.chance(0.5)) await turn();
          if (appends) await lists[key].append(steps[steps.push({ key, element: ++lastElement }) - 1].element);
          else steps.push({ key, read: await lists[key].read() });
        }
        if (giveUp) throw new Error("given up");
      };
      try {
        await db.transaction(callback);
        Object.assign(attempt, { outcome: "committed", ended: ++clock });
      } catch (error) {
        if (error.code === "OZONE_OUTCOME_UNKNOWN") attempt.outcome = "unknown";
        else if (error.message !== "given up" && error.code !== "OZONE_CONNECTION") throw error;
      }
    }
  };
  await Promise.all(clients.map(work));
  return history;
}

/** Names each kind of anomaly in a history, given the lists as they ended. None means strictly serializable. */
export function anomaliesIn(history, final) {
  const found = new Set();
  const writerOf = new Map(history.flatMap((attempt) => attempt.steps.map((step) => [step.element, attempt])));
  const isStored = (step) => final[step.key].includes(step.element);
  const appendsOf = (attempt) => attempt.steps.filter((step) => step.element);
  const committed = new Set(
    history.filter(
      (attempt) =>
        attempt.outcome === "committed" || (attempt.outcome === "unknown" && appendsOf(attempt).some(isStored)),
    ),
  );
  const after = new Map([...committed].map((attempt) => [attempt, new Set()]));
  const order = (first, second) => first !== second && committed.has(second) && after.get(first)?.add(second);

  for (const elements of final) {
    if (new Set(elements).size < elements.length) found.add("duplicate write");
    if (elements.some((element) => !committed.has(writerOf.get(element)))) found.add("undone write kept");
    for (const [index, element] of elements.slice(1).entries())
      order(writerOf.get(elements[index]), writerOf.get(element));
  }
  for (const attempt of history) {
    if (committed.has(attempt) && !appendsOf(attempt).every(isStored)) found.add("lost update");
    attempt.steps.forEach(({ key, read }, position) => {
      if (read === undefined) return;
      const own = attempt.steps.slice(0, position).filter((step) => step.key === key && step.element);
      const others = read.slice(0, read.length - own.length);
      if (own.some((step, index) => read[others.length + index] !== step.element)) found.add("own write unseen");
      if (others.some((element) => !committed.has(writerOf.get(element)))) found.add("dirty read");
      if (others.some((element, index) => final[key][index] !== element)) found.add("read of a state that never was");
      if (!committed.has(attempt)) return;
      // It comes after the last write that it saw, and before the first that it missed.
      if (others.length > 0) order(writerOf.get(others.at(-1)), attempt);
      if (others.length < final[key].length) order(attempt, writerOf.get(final[key][others.length]));
    });
  }
  for (const first of committed) for (const second of committed) if (first.ended < second.began) order(first, second);
  if (hasCycle(after)) found.add("dependency cycle");
  return [...found].sort();
}

function hasCycle(after) {
  const waitingFor = new Map([...after.keys()].map((node) => [node, 0]));
  for (const successors of after.values())
    for (const node of successors) waitingFor.set(node, waitingFor.get(node) + 1);
  const free = [...after.keys()].filter((node) => waitingFor.get(node) === 0);
  for (const node of free) {
    for (const next of after.get(node))
      if (waitingFor.set(next, waitingFor.get(next) - 1).get(next) === 0) free.push(next);
  }
  return free.length < after.size;
}

export async function finalLists(db) {
  return Promise.all((await listsIn(db)).map((list) => list.read()));
}
