/** What follows from the graph. Each function yields now and then, so that its caller can serve pages meanwhile. */
import { STORED_PREFIX } from "../../xml/stored-names.js";
import { type Graph, NONE } from "./graph.js";

const RECORDS_IN_STEP = 4096;

export interface Ownership {
  /** An object owns itself, a collection its nodes, and a document its list of pages. An orphaned node has `NONE`. */
  readonly owners: Uint32Array;
  /** The records that have an owner, with those of one owner together. */
  readonly order: Uint32Array;
}

export interface Referrers {
  /** For each object that refers to a record, one of its records that does: `holders[starts[record]]` onwards. */
  readonly starts: Uint32Array;
  readonly holders: Uint32Array;
}

export function* findOwners({ classes, classIds, starts, targets }: Graph): Generator<void, Ownership> {
  const isPart = [false, ...classes.map(({ kind }) => kind === "part")];
  const isDocument = [false, ...classes.map(({ name }) => name === `${STORED_PREFIX}Document`)];
  const owners = new Uint32Array(classIds.length).fill(NONE);
  const order = new Uint32Array(classIds.length);
  let placed = 0;
  // Documents go first, or their lists would own themselves.
  for (const documents of [true, false]) {
    for (let owner = 0; owner < owners.length; owner++) {
      const classId = classIds[owner] as number;
      if (owners[owner] !== NONE || isPart[classId] || isDocument[classId] !== documents) continue;
      owners[owner] = order[placed] = owner;
      for (let next = placed++; next < placed; next++) {
        const record = order[next] as number;
        for (let edge = starts[record] as number; edge < (starts[record + 1] as number); edge++) {
          const target = targets[edge] as number;
          if (target === NONE || owners[target] !== NONE) continue;
          if (!documents && !isPart[classIds[target] as number]) continue;
          owners[target] = owner;
          order[placed++] = target;
        }
        if (next % RECORDS_IN_STEP === 0) yield;
      }
    }
  }
  return { owners, order: order.subarray(0, placed) };
}

export function* findReferrers(graph: Graph, { owners, order }: Ownership): Generator<void, Referrers> {
  const lastOwner = new Uint32Array(owners.length);
  function* eachReferrer(visit: (holder: number, target: number) => void): Generator<void> {
    lastOwner.fill(NONE);
    for (let next = 0; next < order.length; next++) {
      const holder = order[next] as number;
      const owner = owners[holder] as number;
      for (let edge = graph.starts[holder] as number; edge < (graph.starts[holder + 1] as number); edge++) {
        const target = graph.targets[edge] as number;
        if (target === NONE || target === owner || lastOwner[target] === owner) continue;
        lastOwner[target] = owner;
        visit(holder, target);
      }
      if (next % RECORDS_IN_STEP === 0) yield;
    }
  }
  const starts = new Uint32Array(owners.length + 1);
  yield* eachReferrer((_, target) => (starts[target + 1] as number)++);
  for (let record = 0; record < owners.length; record++) (starts[record + 1] as number) += starts[record] as number;
  const holders = new Uint32Array(starts[owners.length] as number);
  const ends = starts.slice();
  yield* eachReferrer((holder, target) => {
    holders[(ends[target] as number)++] = holder;
  });
  return { starts, holders };
}

/** For each record, the one before it on a short way from a name. A named object has itself, and garbage `NONE`. */
export function* findPaths({ names, starts, targets, ids, recordOf }: Graph): Generator<void, Uint32Array> {
  const before = new Uint32Array(ids.length).fill(NONE);
  const queue = new Uint32Array(ids.length);
  let queued = 0;
  const reach = (record: number, from: number): void => {
    if (record === NONE || before[record] !== NONE) return;
    before[record] = from;
    queue[queued++] = record;
  };
  for (const [, id] of names) reach(recordOf(id), recordOf(id));
  for (let next = 0; next < queued; next++) {
    const record = queue[next] as number;
    for (let edge = starts[record] as number; edge < (starts[record + 1] as number); edge++)
      reach(targets[edge] as number, record);
    if (next % RECORDS_IN_STEP === 0) yield;
  }
  return before;
}
