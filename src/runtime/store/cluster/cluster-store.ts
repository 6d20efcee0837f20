import { closedError } from "../../../errors.js";
import type { Progress } from "../../../progress.js";
import { ID_LIMIT, refusalOf } from "../changes.js";
import type { DirectoryLock } from "../disk/disk.js";
import type { Change, CompactionReport, Snapshot, Store, StoredRecord, StoreFigures } from "../store.js";
import { CommitQueue } from "./commit-queue.js";
import { Compaction } from "./compaction/index.js";
import type { Log } from "./log.js";

/** Each commit mark reserves this many unused ids, so that handing one out seldom needs a write of its own. */
const IDS_RESERVED_AHEAD = 1024;

/** A store in a directory of cluster files. */
export class ClusterStore implements Store {
  readonly id: string;

  private readonly compaction: Compaction;
  private readonly queue = new CommitQueue(
    (changes) => this.log.inTurn(() => this.write(changes)),
    () => this.forgetFailedIds(),
  );
  private unusedId: number;
  /** Ids below this one need no write of their own: they are reserved, or went down with a failed commit. */
  private coveredTo: number;
  /** Ids below this one were allocated before the latest commit was made. */
  private queuedTo = 0;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly log: Log,
    private readonly lock: DirectoryLock,
    leakWeight: number,
  ) {
    this.id = log.database.toString(16);
    this.compaction = new Compaction(log, leakWeight);
    this.unusedId = log.state.nextId;
    this.coveredTo = log.state.nextId;
  }

  get nextId(): number {
    return this.unusedId;
  }

  load(id: number): StoredRecord | undefined {
    this.assertOpen();
    const queued = this.queue.find(id);
    return queued ? queued.record : this.log.objects.load(id);
  }

  allocateId(): number {
    this.assertOpen();
    return this.unusedId++;
  }

  commit(changes: readonly Change[]): Promise<void> {
    const refusal = this.closing ? closedError("database") : refusalOf(changes);
    if (refusal) return Promise.reject(refusal);
    if (changes.length === 0 && this.unusedId <= this.coveredTo) return this.queue.drained();
    this.unusedId = changes.reduce((unused, { id }) => Math.max(unused, id + 1), this.unusedId);
    this.queuedTo = this.unusedId;
    return this.queue.add(changes);
  }

  snapshot(): Snapshot {
    this.assertOpen();
    return this.log.snapshot(this.unusedId);
  }

  figures(): StoreFigures {
    this.assertOpen();
    const { objects, syncs, retirements, remover } = this.log;
    return {
      ...objects.figures(),
      commits: this.queue.durableCommits,
      syncs,
      compactions: retirements,
      heldClusters: remover.heldCount,
      damage: this.compaction.damage,
    };
  }

  async *compact(): AsyncGenerator<Progress, CompactionReport> {
    this.assertOpen();
    await this.queue.drained().catch(() => undefined);
    return yield* this.compaction.runFully();
  }

  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async write(changes: ReadonlyMap<number, Change>): Promise<void> {
    const idLimit = Math.min(this.unusedId + IDS_RESERVED_AHEAD, ID_LIMIT);
    await this.compaction.carry(changes, idLimit);
    this.coveredTo = idLimit;
  }

  /** Nobody was told of these ids. Insisting on reserving them would make every read fail while the disk is full. */
  private forgetFailedIds(): void {
    this.coveredTo = Math.max(this.coveredTo, this.queuedTo);
  }

  private async shutDown(): Promise<void> {
    const { log } = this;
    const ignore = (): void => undefined;
    try {
      await this.compaction.stop();
      await this.queue.drained().catch(ignore);
      // Handing back the unused ids keeps them dense from one run to the next.
      if (log.state.nextId > this.unusedId) {
        await log.inTurn(() => log.append({ changes: [], idLimit: this.unusedId })).catch(ignore);
      }
      await log.close();
    } finally {
      await this.lock.release();
    }
  }

  private assertOpen(): void {
    if (this.closing) throw closedError("database");
  }
}
