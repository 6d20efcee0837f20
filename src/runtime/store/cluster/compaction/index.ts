import { clearTimeout, setTimeout, sleep } from "../../../../clock.js";
import { closedError } from "../../../../errors.js";
import type { Progress } from "../../../../progress.js";
import type { Change, CompactionReport } from "../../store.js";
import { chunkSizeOf } from "../chunk.js";
import { describeDamage, ioError } from "../failures.js";
import type { Log } from "../log.js";
import { type Cargo, Compactor } from "./compactor.js";
import { hasWaste } from "./plan.js";
import { Tempo } from "./tempo.js";
import { FailedRead, type Obstacle, obstacleError } from "./victim.js";

/** What even the smallest commit takes along. */
const MIN_CARGO = 4096;
/** The share of a cluster that commits may write while compaction waits for the disk. After that they wait too. */
const MAX_LEAD = 1 / 8;
const COMMITS_AFTER_FAILURE = 16;
const START_MILLISECONDS = 1000;
const RETRY_MILLISECONDS = 5000;
const NOTHING: ReadonlyMap<number, Change> = new Map();

function passFailedRead(error: unknown): number {
  if (error instanceof FailedRead) return 0;
  throw error;
}

/** Decides when compaction happens: mostly as part of commits, else in steps of its own. */
export class Compaction {
  private readonly compactor: Compactor;
  private readonly firstLook: NodeJS.Timeout;
  private readonly tempo = new Tempo();
  /** The bytes of old clusters that commits have yet to deal with, to make up for what they wrote. */
  private debt = 0;
  private writtenDuringRemoval = 0;
  /** How many commits go without compaction, since it failed. */
  private rest = 0;
  private isWatching = false;
  private isStopped = false;

  constructor(
    private readonly log: Log,
    leakWeight: number,
  ) {
    this.compactor = new Compactor(log, leakWeight);
    this.firstLook = setTimeout(() => this.watch(), START_MILLISECONDS).unref();
  }

  get damage(): string[] {
    return this.standingDamage().map(describeDamage);
  }

  /** Appends a commit, with a share of compaction in proportion to its size. Only within a turn of the log. */
  async carry(changes: ReadonlyMap<number, Change>, idLimit: number): Promise<void> {
    const { log, compactor } = this;
    const own = [...changes.values()];
    const bytes = own.reduce((sum, { record }) => sum + chunkSizeOf(record), 0);
    const { liveBytes } = log.state.index;
    let cargo: Cargo | undefined;
    if (this.rest > 0) this.rest--;
    else if (!this.isStopped && this.isUnderWay()) {
      cargo = await this.takeShare(bytes, changes).catch(() => this.noteFailure());
    }
    if (cargo && !(await this.appendWith(cargo, own, idLimit))) cargo = undefined;
    if (!cargo) await log.append({ changes: own, idLimit });
    this.tempo.noteCommit(cargo?.bytes ?? 0);
    compactor.noteChange(bytes + Math.max(0, liveBytes - log.state.index.liveBytes));
    if (this.rest === 0 && !this.isStopped) compactor.readAhead()?.catch(() => this.noteFailure());
    if (!this.isWatching) void this.watch();
  }

  /** Rewrites every cluster that has anything to gain, the one being written too. */
  async *runFully(): AsyncGenerator<Progress, CompactionReport> {
    const { log, compactor } = this;
    const bytesBefore = this.size();
    let wanted: { number: number; end: number }[] = [];
    try {
      wanted = await log.inTurn(() => this.demandAll());
      const total = wanted.reduce((sum, { end }) => sum + end, 0);
      let done = 0;
      let allowance = 0;
      for (const { number, end } of wanted) {
        while (log.state.clusters.has(number) && !compactor.damaged.has(number)) {
          compactor.demand(number);
          if (allowance > 0) allowance -= await log.inTurn(() => this.step(allowance)).catch(passFailedRead);
          else {
            yield { label: "Compacting", done, total };
            this.assertRunning();
            allowance = await this.tempo.pause({ keepAlive: true });
          }
        }
        done += end;
      }
      await log.inTurn(async () => this.assertRunning());
      await Promise.all([log.remover.retry(), log.bookkeeper.tidy()]);
    } catch (error) {
      throw ioError(`Cannot compact ${log.directory.path}`, error);
    } finally {
      for (const { number } of wanted) compactor.wanted.delete(number);
    }
    const [damage] = this.standingDamage();
    if (damage) throw obstacleError(log.directory.path, damage);
    return { clusters: wanted.length, bytesBefore, bytesAfter: this.size(), heldClusters: log.remover.heldCount };
  }

  /** Commits that are still to be written go without compaction. */
  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.firstLook);
    await this.log.inTurn(async () => this.compactor.quiet);
  }

  /** When it is not, commits owe it nothing. */
  private isUnderWay(): boolean {
    if (this.compactor.hasWork() || this.log.remover.pending) return true;
    this.debt = 0;
    this.writtenDuringRemoval = 0;
    return false;
  }

  private async takeShare(bytes: number, changes: ReadonlyMap<number, Change>): Promise<Cargo | undefined> {
    const { log, compactor } = this;
    const lead = log.clusterSize * MAX_LEAD;
    this.debt = compactor.hasWork() ? Math.max(0, this.debt) + compactor.rate * bytes : 0;
    while (this.debt > compactor.rate * lead && compactor.hasWork()) await this.step(this.debt);
    this.writtenDuringRemoval = log.remover.pending ? this.writtenDuringRemoval + bytes : 0;
    if (this.writtenDuringRemoval > lead) await log.remover.pending;
    return compactor.pack(Math.max(MIN_CARGO, Math.min(this.debt, 2 * compactor.rate * bytes)), changes);
  }

  /** Gives false if it failed and the commit should be tried alone, for which a full disk may still have room. */
  private async appendWith(cargo: Cargo, own: readonly Change[], idLimit: number): Promise<boolean> {
    try {
      await this.deliver(cargo, own, idLimit);
      return true;
    } catch (error) {
      this.noteFailure();
      if (!this.log.isSound) throw error;
      return false;
    }
  }

  /** Does a piece as a transaction of its own, and gives its size. Only within a turn of the log. */
  private async step(budget: number): Promise<number> {
    this.assertRunning();
    await this.compactor.readAhead();
    const cargo = this.compactor.pack(budget, NOTHING);
    if (cargo) await this.deliver(cargo, [], this.log.state.nextId);
    return cargo?.bytes ?? 0;
  }

  private async deliver(cargo: Cargo, own: readonly Change[], idLimit: number): Promise<void> {
    const { changes, gaps } = cargo;
    if (own.length + changes.length + gaps.length > 0 || idLimit !== this.log.state.nextId) {
      await this.log.append({ changes: changes.concat(own), gaps, idLimit });
    }
    cargo.delivered();
    this.debt -= cargo.bytes;
  }

  /** Finishes the work that commits leave when they cease. Only its I/O keeps the process alive, never its pauses. */
  private async watch(): Promise<void> {
    if (this.isWatching) return;
    this.isWatching = true;
    const { log, compactor, tempo } = this;
    for (;;) {
      while (tempo.hasCommits && !this.isStopped) await tempo.outwaitCommits();
      compactor.reconsider();
      if (this.isStopped || !log.isSound || !compactor.hasWork()) break;
      const allowance = await tempo.pause({ keepAlive: false });
      if (tempo.hasCommits || allowance <= 0) continue;
      await log
        .inTurn(() => this.step(allowance))
        .then(
          () => log.remover.pending,
          () => sleep(RETRY_MILLISECONDS, { ref: false }),
        );
    }
    this.isWatching = false;
  }

  private async demandAll(): Promise<{ number: number; end: number }[]> {
    const { log, compactor } = this;
    this.assertRunning();
    compactor.retryUnreadable();
    const wanted = [...log.state.clusters.values()].filter(hasWaste);
    if (wanted.at(-1)?.number === log.state.end.cluster) {
      await log.append({ changes: [], idLimit: log.state.nextId, startsCluster: true });
    }
    for (const { number } of wanted) compactor.demand(number);
    compactor.noteChange();
    return wanted;
  }

  private noteFailure(): undefined {
    this.rest = COMMITS_AFTER_FAILURE;
    this.debt = 0;
  }

  /** A damaged cluster goes after all once nothing in it is needed. */
  private standingDamage(): Obstacle[] {
    const { clusters } = this.log.state;
    return [...this.compactor.damaged].filter(([number]) => clusters.has(number)).map(([, damage]) => damage);
  }

  private size(): number {
    const { state } = this.log;
    return [...state.clusters.values()].reduce((sum, cluster) => sum + state.sizeOf(cluster), 0);
  }

  private assertRunning(): void {
    if (this.isStopped) throw closedError("database");
  }
}
