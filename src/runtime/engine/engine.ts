import { closedError, hasCode, messageOf } from "../../errors.js";
import { visible } from "../../text/visible.js";
import { systemRecord } from "../catalog/index.js";
import { decodeSlots } from "../codec/index.js";
import { type Directory, failure, type Request, type Task } from "../protocol/index.js";
import { idLimitOf, type Store } from "../store/index.js";
import type { ArgumentChecker } from "./arguments/checker.js";
import type { Classes } from "./classes/definitions.js";
import { type EngineOptions, memoryLimits, startWatchdog } from "./engine-options.js";
import { Collector } from "./garbage/collector.js";
import type { GarbageReport } from "./garbage/marking.js";
import { JobSteps } from "./jobs/job-steps.js";
import { ReplyGate } from "./jobs/reply-gate.js";
import { Scheduler } from "./jobs/scheduler.js";
import type { Watchdog } from "./jobs/watchdog.js";
import { type Write, writeOfState } from "./objects/write.js";
import { openSchema } from "./open-schema.js";
import { Batches } from "./passes/batches.js";
import { Passes } from "./passes/passes.js";
import { revivalWarnings } from "./passes/revival.js";
import { Committed } from "./run/committed.js";
import type { Job, Sender } from "./run/job.js";
import { Performer } from "./run/perform.js";
import { sharedChecker } from "./run/shared-checker.js";
import { Coordinator } from "./sharing/coordinator.js";
import { Transactions } from "./transactions/transactions.js";

/** Counts since the engine was opened, and the present state. */
export interface EngineFigures {
  readonly commits: number;
  readonly conflicts: number;
  readonly timeouts: number;
  readonly openTransactions: number;
  readonly cachedObjects: number;
  readonly cachedBytes: number;
  readonly cacheSize: number;
  /** Why the latest commit failed, if none has succeeded since. */
  readonly commitFailure: string | undefined;
}

/** Runs requests one at a time, which makes them serializable. */
export class Engine {
  readonly directory: Directory;
  readonly callTimeout: number | undefined;
  readonly passes: Passes;
  /** Those whose connections are open. */
  readonly senders = new Set<Sender>();
  /** Told when another engine on a shared store may have changed the users. */
  onAccountsChange: (() => void) | undefined;

  private readonly batches: Batches;
  private readonly transactions: Transactions;
  private readonly replies: ReplyGate;
  private readonly coordinator: Coordinator | undefined;
  private readonly steps: JobSteps;
  private readonly scheduler: Scheduler<ReturnType<JobSteps["prepare"]>>;
  private closed = false;

  /** Takes over the store, and closes it if the classes are refused, unless the caller `keepsStore`. */
  static async open(store: Store, classes: Classes, options: EngineOptions = {}, keepsStore = false): Promise<Engine> {
    try {
      const checker = await sharedChecker();
      const schema = await openSchema(store, classes, options.partial ?? false);
      for (const message of [...schema.warnings, ...revivalWarnings(schema)]) {
        if (options.warn) options.warn("field-returned", message);
        else process.emitWarning(visible(message), "OzoneWarning");
      }
      const { cacheSize, maxCallSize, maxGrowth } = memoryLimits(options);
      const watchdog = await startWatchdog(options, maxGrowth);
      const space = new Committed(store, schema, { cacheSize, maxCallSize, reads: store.sharing });
      return new Engine(space, checker, watchdog, options);
    } catch (error) {
      if (!keepsStore) await store.close();
      throw error;
    }
  }

  private constructor(
    private readonly space: Committed,
    checker: ArgumentChecker,
    private readonly watchdog: Watchdog | undefined,
    {
      maxTransactionSize,
      transactionIdleTimeout,
      callTimeout,
      onFault,
      onSuperseded,
      warn = () => undefined,
    }: EngineOptions,
  ) {
    this.directory = space.schema.directory;
    this.callTimeout = callTimeout;
    this.batches = new Batches(space, (writes) => this.commit(writes));
    this.passes = new Passes(this.batches, checker, () => this.senders.size > 0);
    const limits = { maxSize: maxTransactionSize ?? space.maxCallSize, idleTimeout: transactionIdleTimeout };
    this.transactions = new Transactions(space, checker, limits, () =>
      this.scheduler.addFirst(() => this.steps.unblock()),
    );
    this.coordinator =
      space.store.sharing &&
      new Coordinator(space.store.sharing, {
        space,
        transactions: this.transactions,
        forEachRoot: (visit) => this.forEachRoot(visit),
        resume: () => this.scheduler.resume(),
        accountsChanged: () => this.onAccountsChange?.(),
        superseded: (error) => onSuperseded?.(error),
      });
    this.replies = new ReplyGate(space, (again, error, failed) => {
      if (!hasCode(error, "OZONE_CONFLICT")) warn("commit-failed", messageOf(error));
      this.scheduler.addFirst(() => {
        if (this.coordinator) this.transactions.abortThoseOf([...again, ...failed]);
        else this.transactions.abortAll();
        this.coordinator?.noteRerun(again);
        return [...again, ...this.steps.unblock()];
      });
    });
    const performer = new Performer(space, checker, false);
    this.steps = new JobSteps(space, performer, this.transactions, this.replies, warn, this.coordinator, callTimeout);
    this.scheduler = new Scheduler(this.steps, watchdog, onFault);
  }

  get figures(): EngineFigures {
    const { commits, conflicts, openCount: openTransactions } = this.transactions;
    const { count: cachedObjects, bytes: cachedBytes, capacity: cacheSize } = this.space.cache;
    const [{ timeouts }, { failure: commitFailure }] = [this.steps, this.replies];
    return { commits, conflicts, timeouts, openTransactions, cachedObjects, cachedBytes, cacheSize, commitFailure };
  }

  /** While a transaction has priority, requests may be waiting for it and not for the disk. */
  get hasFavoured(): boolean {
    return this.transactions.hasFavoured;
  }

  /** Whether one of the sender's requests waits for the transaction with priority, and so would its next. */
  isBlocked(sender: Sender): boolean {
    return this.steps.isBlocked(sender);
  }

  isFavoured(sender: Sender, request: Request): boolean {
    return this.transactions.isFavoured({ sender, request });
  }

  get store(): Store {
    return this.space.store;
  }

  get idLimit(): number {
    return idLimitOf(this.store);
  }

  /** Removes what no name and no open connection can reach, while calls go on. It runs no hooks. */
  collectGarbage(dryRun: boolean): Task<never, GarbageReport> {
    const collector = new Collector({
      space: this.space,
      coordinator: this.coordinator,
      forEachRoot: (visit) => this.forEachRoot(visit),
      commit: (writes) => this.commit(writes),
    });
    return collector.run(dryRun);
  }

  submit(job: Job): void {
    if (this.closed) {
      job.onReply(failure(closedError("database")));
      return;
    }
    this.scheduler.add(job);
  }

  /** Runs the requests that `feed` submits, one each time it is asked. It says whether it may have more. */
  pull(feed: () => boolean): void {
    this.scheduler.pull(feed);
  }

  /** Changes one of the database's own records. `edit` gives its new value, or `undefined` to delete it. */
  editSystemRecord(id: number, edit: (records: Pick<Store, "load">) => unknown): Promise<void> {
    return this.batches.inOneCommit((writes) => {
      const value = edit(this.store);
      const state = value === undefined ? null : decodeSlots(systemRecord(value, "The record").state);
      writes.push(writeOfState(id, this.space.schema.ofClass(0), state));
    });
  }

  /** Undoes a sender's transactions. With `onlyPriority`, just those that can make others wait. */
  abandon(sender: object, onlyPriority: boolean, reason: unknown): void {
    this.transactions.abandon(sender, onlyPriority, reason);
  }

  /** Every session must have been closed. If the caller `keepsStore`, another engine can be opened on it. */
  async close(keepsStore = false): Promise<void> {
    this.closed = true;
    await this.replies.drained();
    const { store } = this.space;
    if (keepsStore && store.sharing) store.sharing.listener = undefined;
    await Promise.all([this.watchdog?.stop(), keepsStore || store.close()]);
    this.space.cache.clear(true);
  }

  private forEachRoot(visit: (id: number) => void): void {
    for (const { held } of this.senders) for (const id of held) visit(id);
    this.transactions.forEachHeld(visit);
  }

  /** For writes that belong to no call. */
  private commit(writes: readonly Write[]): Promise<void> {
    if (writes.length > 0) this.space.publish(writes);
    this.coordinator?.checkReads();
    this.scheduler.wake();
    return this.replies.whenDurable();
  }
}
