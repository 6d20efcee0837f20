/** What only a pass over the whole database can tell, as of that pass. It holds no snapshot. */
import type { Progress } from "../../progress.js";
import type { Task } from "../../runtime/protocol/index.js";
import { checkedPaging, windowOf } from "../paging.js";
import type { Address, Holding } from "../read/neighbours.js";
import type { ScanBatch, ScanEnd } from "../read/scan.js";
import type { Page, Paging, Totals } from "../views.js";
import { findOwners, findPaths, findReferrers, type Ownership, type Referrers } from "./analysis.js";
import { type Graph, NONE, readGraph } from "./graph.js";

/** A longer path shows its two ends. */
const MAX_STEPS = 10;

export async function* takeCensus(scan: Task<ScanBatch, ScanEnd>): AsyncGenerator<Progress, Census> {
  function* reported<Result>(work: Generator<void, Result>): Generator<Progress, Result> {
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      yield { label: "Indexing", done: 1, total: 1 };
    }
  }
  const graph = yield* readGraph(scan);
  const ownership = yield* reported(findOwners(graph));
  const referrers = yield* reported(findReferrers(graph, ownership));
  const before = yield* reported(findPaths(graph));
  return new Census(graph, ownership, referrers, before);
}

export class Census {
  readonly totals: Totals;
  private readonly graph: Omit<Graph, "starts" | "targets" | "sizes">;
  private readonly owners: Uint32Array;
  /** Of an object with all that it owns. */
  private readonly bytes: Float64Array;

  constructor(
    { starts: _starts, targets: _targets, sizes, ...graph }: Graph,
    { owners, order }: Ownership,
    private readonly referrers: Referrers,
    private readonly before: Uint32Array,
  ) {
    this.graph = graph;
    this.owners = owners;
    this.bytes = new Float64Array(owners.length);
    const classes = graph.classes.map((summary) => ({ ...summary, objects: 0, bytes: 0 }));
    let unreachable = 0;
    for (const record of order) {
      const owner = owners[record] as number;
      const sums = classes[(graph.classIds[owner] as number) - 1] as (typeof classes)[number];
      (this.bytes[owner] as number) += sizes[record] as number;
      sums.bytes += sizes[record] as number;
      if (owner !== record) continue;
      sums.objects++;
      if (before[record] === NONE) unreachable++;
    }
    this.totals = {
      objects: classes.reduce((sum, { objects }) => sum + objects, 0),
      bytes: classes.reduce((sum, { bytes }) => sum + bytes, 0),
      unreachable,
      ...(graph.damage && { damage: graph.damage }),
      classes: classes
        .filter(({ objects, builtIn, removed }) => objects > 0 || !(builtIn || removed))
        .sort((first, second) => second.bytes - first.bytes || (first.name < second.name ? -1 : 1)),
    };
  }

  /** The names that contain a text, whatever its case. */
  names(text: string, paging: Paging): Page<Address & { name: string }> {
    const { from, limit } = checkedPaging(paging);
    const wanted = text.toLowerCase();
    const all = this.graph.names;
    const names = wanted === "" ? all : all.filter(([name]) => name.toLowerCase().includes(wanted));
    const items = names.slice(from, from + limit).map(([name, id, classId]) => ({ name, id, classId }));
    return { ...windowOf(names.length, from, from + limit), items };
  }

  instances(classId: number, paging: Paging): Page<Address> {
    const { from, limit } = checkedPaging(paging);
    const { classIds } = this.graph;
    const size = this.totals.classes.find((each) => each.classId === classId)?.objects ?? 0;
    const items: Address[] = [];
    for (let record = 0, seen = 0; seen < Math.min(size, from + limit); record++) {
      if (classIds[record] === classId && this.owners[record] === record && seen++ >= from)
        items.push(this.addressOf(record));
    }
    return { ...windowOf(size, from, from + limit), items };
  }

  /** `undefined` if the pass did not see the object. */
  bytesOf(id: number): number | undefined {
    return this.bytes[this.graph.recordOf(id)];
  }

  referrersOf(id: number, paging: Paging): Page<Holding> {
    const { from, limit } = checkedPaging(paging);
    const { starts, holders } = this.referrers;
    const record = this.graph.recordOf(id);
    const all = record === NONE ? holders.subarray(0, 0) : holders.subarray(starts[record], starts[record + 1]);
    const items = Array.from(all.subarray(from, from + limit), (holder) => this.holding(holder, record));
    return { ...windowOf(all.length, from, from + limit), items };
  }

  pathTo(id: number): { name: string; steps: Holding[]; skipped: number } | undefined {
    const { before, owners, graph } = this;
    let record = graph.recordOf(id);
    if (record === NONE || before[record] === NONE) return undefined;
    const reached: number[] = [];
    for (; before[record] !== record; record = before[record] as number) {
      if (owners[before[record] as number] !== owners[record]) reached.push(record);
    }
    const skipped = Math.max(0, reached.length - MAX_STEPS);
    reached.reverse().splice(MAX_STEPS / 2, skipped);
    const [name] = graph.names.find(([, named]) => named === graph.ids[record]) as Graph["names"][number];
    return { name, steps: reached.map((target) => this.holding(before[target] as number, target)), skipped };
  }

  private addressOf(record: number): Address {
    return { id: this.graph.ids[record] as number, classId: this.graph.classIds[record] as number };
  }

  private holding(holder: number, target: number): Holding {
    const { ids } = this.graph;
    const owner = this.addressOf(this.owners[holder] as number);
    return { ...owner, holder: ids[holder] as number, target: ids[target] as number };
  }
}
