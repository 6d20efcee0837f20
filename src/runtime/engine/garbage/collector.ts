import { hasCode, OzoneError } from "../../../errors.js";
import type { Progress } from "../../../progress.js";
import { forEachReference } from "../../codec/index.js";
import type { Change, Snapshot, StoredRecord } from "../../store/index.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { CommitListener } from "../objects/observers.js";
import { type Write, writeOfState } from "../objects/write.js";
import type { Coordinator } from "../sharing/coordinator.js";
import { type Garbage, type GarbageReport, Marking } from "./marking.js";

/** What a collection needs of the engine that goes on running calls beside it. */
export interface Mutators {
  readonly space: ObjectSpace;
  readonly coordinator: Pick<Coordinator, "isCollecting"> | undefined;
  /** Visits the objects that clients have been handed, and those that open transactions hold. */
  forEachRoot(visit: (id: number) => void): void;
  /** Resolves when these writes, and all before them, are durable. */
  commit(writes: readonly Write[]): Promise<void>;
}

/**
 * One garbage collection. It marks a snapshot, and counts as roots whatever a commit refers to in the meantime. Calls can
 * bring an unreachable object back by its identity until marking ends; from then on they cannot find it.
 */
export class Collector implements CommitListener {
  private marking: Marking | undefined;
  /** The references in commits from before the snapshot was ready. */
  private readonly early: number[] = [];
  private condemning = false;
  private requireOthersStopped: (() => void) | undefined;

  constructor(private readonly engine: Mutators) {}

  beforeCommit(changes: readonly Change[]): void {
    if (this.condemning) return;
    const reach = this.marking?.reach ?? ((id: number) => this.early.push(id));
    for (const { record } of changes) if (record) forEachReference(record.state, reach);
  }

  async *run(dryRun: boolean): AsyncGenerator<Progress, GarbageReport> {
    const { space, coordinator } = this.engine;
    if (space.isHidden) throw new OzoneError("OZONE_LOCKED", "A garbage collection is under way. Wait for it to end.");
    space.isHidden = (id) => this.condemning && this.marking?.isGarbage(id) === true;
    space.listeners.add(this);
    try {
      await this.settle();
      const snapshot = space.store.snapshot();
      try {
        return yield* this.collect(snapshot, dryRun);
      } finally {
        this.condemning = false;
        snapshot.release();
      }
    } finally {
      space.isHidden = undefined;
      space.listeners.delete(this);
      if (coordinator?.isCollecting) {
        coordinator.isCollecting = false;
        await this.engine.commit([]).catch(() => undefined);
      }
    }
  }

  private async *collect(snapshot: Snapshot, dryRun: boolean): AsyncGenerator<Progress, GarbageReport> {
    const marking = new Marking(snapshot);
    this.marking = marking;
    for (const id of this.early) marking.reach(id);
    yield* marking.traceNames();
    await this.stopOthers(snapshot, marking);
    for (this.engine.forEachRoot(marking.reach); !marking.isComplete; this.engine.forEachRoot(marking.reach)) {
      yield* marking.trace();
    }
    if (dryRun) return yield* marking.sweep();
    // No call has run since the last look at the roots.
    this.condemning = true;
    // A transient field is no root, so none may keep a reference.
    this.engine.space.cache.dropTransients();
    return yield* marking.sweep((garbage) => this.remove(garbage));
  }

  /** Waits for the commits under way. On a shared store they may conflict, which leaves nothing to wait for either. */
  private async settle(): Promise<void> {
    await this.engine.commit([]).catch((error: unknown) => {
      if (!hasCode(error, "OZONE_CONFLICT")) throw error;
    });
  }

  /** Other engines cannot be told what is condemned, so they wait from here to the end. */
  private async stopOthers(snapshot: Snapshot, { reach }: Marking): Promise<void> {
    const { space, coordinator } = this.engine;
    if (coordinator === undefined) return;
    coordinator.isCollecting = true;
    const record = ({ state }: StoredRecord): void => forEachReference(state, reach);
    this.requireOthersStopped = await space.store.sharing?.stopOthers(snapshot, { id: reach, record });
  }

  private remove(garbage: readonly Garbage[]): Promise<void> {
    this.requireOthersStopped?.();
    const { schema } = this.engine.space;
    return this.engine.commit(garbage.map(({ id, record }) => writeOfState(id, schema.ofLayout(record.layout), null)));
  }
}
