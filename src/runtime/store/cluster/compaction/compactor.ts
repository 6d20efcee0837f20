import { visible } from "../../../../text/visible.js";
import type { Change } from "../../store.js";
import type { Run } from "../gaps.js";
import type { Log } from "../log.js";
import { type Plan, plan } from "./plan.js";
import { type Obstacle, obstacleError, Victim } from "./victim.js";

/** A piece of compaction, to be written as part of a transaction. */
export interface Cargo {
  readonly changes: readonly Change[];
  readonly gaps: readonly Run[];
  /** How many bytes of old clusters it deals with. */
  readonly bytes: number;
  /** To be called once it is durable. Otherwise the same work is offered again. */
  delivered(): void;
}

/** Knows what is to be compacted next, and cuts that into pieces. It writes nothing itself. */
export class Compactor {
  /** By cluster, what keeps it from being compacted. */
  readonly damaged = new Map<number, Obstacle>();
  readonly wanted = new Set<number>();
  private plan: Plan = { empty: [], victims: [], isUrgent: false };
  private victim: Victim | undefined;
  /** The last cluster that a commit wrote to. Leaving later ones alone, compaction cannot feed on its own output. */
  private frontier: number;
  /** How many bytes have been written or leaked since the last plan. Planning looks at every cluster. */
  private unplanned = Number.POSITIVE_INFINITY;

  constructor(
    private readonly log: Log,
    private readonly leakWeight: number,
  ) {
    this.frontier = log.state.end.cluster;
  }

  /** How many bytes to deal with for each that is committed. Half of it would just keep pace. */
  get rate(): number {
    return (this.plan.isUrgent ? 4 : 2) / this.leakWeight;
  }

  get quiet(): Promise<void> | undefined {
    return this.victim?.quiet;
  }

  /** Without a figure, the next look for work plans afresh. */
  noteChange(bytes = Number.POSITIVE_INFINITY): void {
    const { cluster } = this.log.state.end;
    this.unplanned += cluster === this.frontier ? bytes : Number.POSITIVE_INFINITY;
    this.frontier = cluster;
  }

  /** Like `noteChange`, but leaves the frontier where it is. */
  reconsider(): void {
    this.unplanned = Number.POSITIVE_INFINITY;
  }

  demand(cluster: number): void {
    if (!this.wanted.has(cluster)) this.reconsider();
    this.wanted.add(cluster);
  }

  /** Gives the clusters that could not be read another chance. */
  retryUnreadable(): void {
    if (this.victim?.damage) this.giveUp(this.victim, this.victim.damage);
    for (const [cluster, { readError }] of this.damaged) if (readError) this.damaged.delete(cluster);
  }

  hasWork(): boolean {
    if (this.victim?.damage) this.giveUp(this.victim, this.victim.damage);
    if (this.victim || this.plan.empty.length + this.plan.victims.length > 0) return true;
    const { state, clusterSize } = this.log;
    if (this.unplanned < clusterSize / 16) return false;
    const { leakWeight, frontier, wanted, damaged } = this;
    this.plan = plan(state, { leakWeight, clusterSize, frontier, wanted, damaged });
    const hasWork = this.plan.empty.length + this.plan.victims.length > 0;
    // Each plan that is carried out may make way for another.
    this.unplanned = hasWork ? Number.POSITIVE_INFINITY : 0;
    return hasWork;
  }

  /** Reads what the next cargo needs, if that is not at hand yet. */
  readAhead(): Promise<void> | undefined {
    if (!this.hasWork() || this.plan.empty.length > 0) return undefined;
    const { log } = this;
    if (!this.victim) {
      const cluster = log.state.clusters.get(this.plan.victims.shift() as number);
      this.victim = cluster && new Victim(log, cluster);
    }
    return this.victim?.isReady === false ? this.victim.readAhead() : undefined;
  }

  /** Gives nothing unless `readAhead` has done its part. */
  pack(budget: number, superseded: ReadonlyMap<number, Change>): Cargo | undefined {
    const { victim } = this;
    const { gaps, clusters } = this.log.state;
    const { empty } = this.plan;
    if (empty.length > 0) {
      const bytes = empty.reduce((sum, number) => sum + (clusters.get(number)?.end ?? 0), 0);
      return { changes: [], gaps: gaps.recordsToRetire(empty), bytes, delivered: () => empty.splice(0) };
    }
    const sifted = victim?.isReady && victim.sift(budget, superseded);
    if (!victim || !sifted) return undefined;
    return {
      changes: sifted.changes,
      gaps: sifted.isLast ? gaps.recordsToRetire([victim.cluster.number]) : [],
      bytes: sifted.bytes,
      delivered: () => {
        if (sifted.isLast) this.victim = undefined;
        else victim.advance(sifted.bytes);
      },
    };
  }

  private giveUp({ cluster }: Victim, damage: Obstacle): void {
    this.victim = undefined;
    this.damaged.set(cluster.number, damage);
    const { message, code } = obstacleError(this.log.directory.path, damage);
    process.emitWarning(`A cluster cannot be compacted, and has been kept. ${visible(message)}`, { code });
  }
}
