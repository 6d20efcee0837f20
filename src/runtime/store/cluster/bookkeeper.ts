import { clearTimeout, setTimeout } from "../../../clock.js";
import { writeCheckpoint } from "./checkpoint/index.js";
import type { Directory } from "./directory.js";
import { writeHead } from "./head.js";
import type { LeakLogs } from "./leak-logs.js";
import type { LogState, Volume } from "./log-state.js";
import type { LogWriter } from "./log-writer.js";

const DELAY_MILLISECONDS = 200;
/** The share of a full scan that may be left for the next opening, after a crash and after a close. */
const TAIL_WHILE_OPEN = 1 / 4;
const TAIL_AT_CLOSE = 1 / 100;
const CLUSTERS_BETWEEN_CHECKPOINTS = 2;
/** Replaying a chunk takes about as long as reading and checking this many bytes. */
const COST_OF_CHANGE = 1024;

const costOf = ({ bytes, changes }: Volume): number => bytes + changes * COST_OF_CHANGE;

/** Brings the derived files up to date shortly after commits, and off their path. A failure here loses no data. */
export class Bookkeeper {
  private timer: NodeJS.Timeout | undefined;
  private work: Promise<void> = Promise.resolve();
  private hasSeenCommit = false;
  private pendingCheckpoints = 0;
  private hasCheckpointFailed = false;

  constructor(
    private readonly directory: Directory,
    private readonly writer: LogWriter,
    private readonly leakLogs: LeakLogs,
    private readonly state: LogState,
    private readonly clusterSize: number,
  ) {}

  noteCommit(): void {
    this.hasSeenCommit = true;
    this.timer ??= setTimeout(() => this.catchUp({ durably: false }), DELAY_MILLISECONDS).unref();
    const isLong = this.state.tail.bytes >= CLUSTERS_BETWEEN_CHECKPOINTS * this.clusterSize;
    if (isLong && this.pendingCheckpoints === 0 && this.tailExceeds(TAIL_WHILE_OPEN)) void this.checkpoint();
  }

  /** Leaves the directory quick to open. */
  async tidy(): Promise<void> {
    await this.work;
    if (this.hasCheckpointFailed || this.tailExceeds(TAIL_AT_CLOSE)) await this.checkpoint();
  }

  async finish(): Promise<void> {
    if (this.hasSeenCommit) await this.catchUp({ durably: true });
    await this.tidy();
    await this.enqueue(() => this.leakLogs.rebuildStale());
  }

  private tailExceeds(share: number): boolean {
    return costOf(this.state.tail) > costOf(this.state.volume) * share;
  }

  private catchUp(options: { durably: boolean }): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.enqueue(async () => {
      await this.leakLogs.flush();
      await writeHead(this.directory, this.writer.end, options);
    });
  }

  private async checkpoint(): Promise<void> {
    this.pendingCheckpoints++;
    await this.enqueue(async () => {
      const checkpoint = { database: this.writer.end.database, state: this.state.clone() };
      this.state.tail = { bytes: 0, changes: 0 };
      this.hasCheckpointFailed = true;
      // After a crash, the logs and the chunks past the checkpoint then tell all leaks between them.
      await this.leakLogs.flush();
      await writeCheckpoint(this.directory, checkpoint, () => this.writer.ownsDirectory);
      this.hasCheckpointFailed = false;
    });
    this.pendingCheckpoints--;
  }

  private enqueue(job: () => Promise<void>): Promise<void> {
    this.work = this.work.then(() => (this.writer.ownsDirectory ? job() : undefined)).catch(() => undefined);
    return this.work;
  }
}
