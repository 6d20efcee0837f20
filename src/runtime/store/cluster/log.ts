import { OneAtATime } from "../../../one-at-a-time.js";
import type { Change, Snapshot } from "../store.js";
import { Bookkeeper } from "./bookkeeper.js";
import { Remover } from "./compaction/remover.js";
import type { Directory } from "./directory.js";
import { DurableObjects } from "./durable-objects.js";
import type { LeakLogs } from "./leak-logs.js";
import type { LogState } from "./log-state.js";
import { LogWriter, type Transaction } from "./log-writer.js";
import type { Location } from "./object-index.js";
import { RecordReader } from "./record-reader.js";
import type { Survey } from "./survey.js";

const ignore = (): void => undefined;

/** The clusters of an open database, and all that follows from appending to them. */
export class Log {
  readonly directory: Directory;
  readonly database: number;
  readonly state: LogState;
  readonly objects: DurableObjects;
  readonly remover: Remover;
  readonly bookkeeper: Bookkeeper;
  syncs = 0;
  retirements = 0;
  private readonly writer: LogWriter;
  private readonly turns = new OneAtATime();

  /** The survey must be of an undamaged database whose log ends with its last commit mark. */
  constructor(
    { directory, database, end, state, retired }: Survey,
    private readonly leakLogs: LeakLogs,
    readonly clusterSize: number,
  ) {
    const reader = new RecordReader(directory, database);
    reader.finalBytes = (cluster) =>
      cluster < this.writer.end.cluster ? Number.POSITIVE_INFINITY : this.writer.end.offset;
    this.directory = directory;
    this.database = database;
    this.state = state;
    this.objects = new DurableObjects(state, reader);
    const lastMark = { transaction: state.transaction, checksum: state.markChecksum };
    this.writer = new LogWriter(directory, end, lastMark, clusterSize, state.lastIds.slice());
    this.bookkeeper = new Bookkeeper(directory, this.writer, leakLogs, state, clusterSize);
    this.remover = new Remover(directory, reader, () => this.writer.ownsDirectory);
    this.remover.add(retired.map((cluster) => ({ ...cluster, transaction: 0 })));
  }

  /** False if the last failure left something behind, or ended all writing. */
  get isSound(): boolean {
    return this.writer.isSound;
  }

  /** Runs work that appends, once all earlier work has ended. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.turns.run(work);
  }

  /** Makes a transaction durable and applies it, or else removes it again. Only within a turn. */
  async append(transaction: Transaction): Promise<void> {
    const { state } = this;
    const { changes, gaps = [] } = transaction;
    const { locations, mark } = await this.writer.append(transaction);
    this.apply(changes, locations);
    const retired = gaps.flatMap((gap, position) =>
      state.addGap(gap, locations[changes.length + position] as Location),
    );
    state.addMark(mark);
    this.syncs++;
    this.retirements += retired.length;
    this.remover.add(retired.map(({ number }) => ({ number, retiredIn: mark.cluster, transaction: mark.transaction })));
    this.bookkeeper.noteCommit();
  }

  snapshot(nextId: number): Snapshot {
    return this.objects.snapshot(nextId, this.remover.pin(this.state.transaction, this.state.end.cluster));
  }

  /** Every acknowledged commit is durable already, so what fails here only leaves work for the next open. */
  async close(): Promise<void> {
    await this.turns.ended;
    try {
      this.objects.close();
    } finally {
      await this.remover.finish();
      await this.writer.trim().catch(ignore);
      await this.bookkeeper.finish();
      this.writer.close();
    }
  }

  private apply(changes: readonly Change[], locations: readonly Location[]): void {
    for (let position = 0; position < changes.length; position++) {
      const { id, record } = changes[position] as Change;
      const leak = this.state.addChange(id, locations[position] as Location, record === undefined);
      if (leak) this.leakLogs.add(leak);
    }
  }
}
