import { clearTimeout, setTimeout } from "../../../clock.js";
import { OzoneError } from "../../../errors.js";
import { encodePlain } from "../../codec/index.js";
import { attemptTimeout, failure, Operation, type Reply, readBegin } from "../../protocol/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import type { CommitListener } from "../objects/observers.js";
import type { Write } from "../objects/write.js";
import type { Committed } from "../run/committed.js";
import type { Job } from "../run/job.js";
import type { Gate } from "../run/perform.js";
import { conflict, Transaction } from "./transaction.js";

/** A transaction from its `begin` until its client ends it. */
interface Entry {
  readonly begin: Job;
  readonly timeout: number;
  /** Gone once it is aborted, so that it holds nothing. */
  transaction: Transaction | undefined;
  aborted: Reply | undefined;
  timer: NodeJS.Timeout | undefined;
  idleTimer?: NodeJS.Timeout;
}

/** What running the calls of a request came to: the reply to a call, or why the transaction cannot go on. */
export interface Advance {
  readonly reply?: Reply;
  readonly error?: unknown;
}

export interface TransactionLimits {
  /** In bytes. */
  readonly maxSize: number;
  /** In milliseconds. */
  readonly idleTimeout: number | undefined;
}

/** The job cannot run until the transaction with priority ends. */
export const BLOCKED: unique symbol = Symbol("blocked");

/** Priority holds writers up, which somebody who may only read must not be able to do for long. */
const MAX_READER_PRIORITY_MS = 30_000;
const MAX_OPEN_PER_SENDER = 10_000;
const DONE: Reply = { failed: false, payload: encodePlain(undefined, "") };

/**
 * The explicit transactions of an engine. One at a time may have priority: commits that would make it stale wait for
 * it, so it cannot lose.
 */
export class Transactions implements CommitListener, Gate {
  commits = 0;
  conflicts = 0;

  private readonly bySender = new Map<object, Map<number, Entry>>();
  private readonly running = new Set<Entry>();
  private favoured: Entry | undefined;
  /** Those that wait for priority, in the order they asked. */
  private readonly candidates = new Set<Entry>();

  /** @param onUnblocked Called when the jobs that were `BLOCKED` may run. */
  constructor(
    private readonly space: Committed,
    private readonly checker: ArgumentChecker,
    private readonly limits: TransactionLimits,
    private readonly onUnblocked: () => void,
  ) {
    space.listeners.add(this);
  }

  get hasFavoured(): boolean {
    return this.favoured !== undefined;
  }

  /** Stands for the transaction with priority. */
  get favouredOne(): object | undefined {
    return this.favoured;
  }

  get openCount(): number {
    return this.running.size;
  }

  isFavoured(job: Pick<Job, "sender" | "request">): boolean {
    return this.favoured !== undefined && this.favoured === this.entryOf(job);
  }

  /** Whether these writes may be committed now. */
  admits(writes: readonly Write[]): boolean {
    return this.favoured?.transaction?.hasRead(writes) !== true;
  }

  beforeCommit(writes: readonly Write[], isUpgrade: boolean): void {
    if (isUpgrade) return;
    this.commits++;
    for (const { transaction } of this.running) transaction?.noteCommit(writes);
  }

  afterUnseenCommit(ids: readonly number[] | undefined): void {
    for (const { transaction } of this.running) transaction?.noteUnseenCommit(ids);
  }

  /** The part of a request that runs users' code. It changes nothing but its own transaction. */
  prepare(job: Job): Advance {
    const { operation } = job.request;
    const transaction = this.entryOf(job)?.transaction;
    try {
      if (transaction === undefined || operation === Operation.begin) return {};
      if (!isEnding(operation)) return { reply: transaction.call(job.request) };
      // A callback may have given up because of something old that it was shown.
      if (operation === Operation.commit || transaction.showedThePast) transaction.catchUp();
      return {};
    } catch (error) {
      return { error };
    }
  }

  /** Gives `undefined` if it will reply by itself later. */
  finish(job: Job, advance: Advance): Reply | typeof BLOCKED | undefined {
    const { operation } = job.request;
    const entry = this.entryOf(job);
    try {
      if (operation === Operation.begin && entry === undefined) return this.begin(job);
      if (entry === undefined) throw conflict("The database no longer has this attempt");
      if ("error" in advance) throw advance.error;
      entry.idleTimer?.refresh();
      const reply = entry.aborted ?? advance.reply ?? this.advance(entry, job);
      if (reply !== BLOCKED && isEnding(operation)) this.forget(entry);
      return reply;
    } catch (error) {
      if (entry === undefined) return failure(error, { aborted: true });
      this.abort(entry, error);
      if (isEnding(operation)) this.forget(entry);
      return entry.aborted;
    }
  }

  forEachHeld(visit: (id: number) => void): void {
    for (const { transaction } of this.running) transaction?.forEachHeld(visit);
  }

  /** After commits were lost, any transaction may have read them. */
  abortAll(): void {
    for (const entry of [...this.running]) this.abort(entry, conflict("A commit that it may have read has failed"));
  }

  /** For jobs whose replies were dropped: their transactions have gone on as if the client had been told. */
  abortThoseOf(jobs: readonly Job[]): void {
    for (const job of jobs) {
      const entry = this.entryOf(job);
      if (entry !== undefined) this.abort(entry, conflict("Another engine changed what it read"));
    }
  }

  /** @param onlyPriority Spare those whose commit may still be waiting its turn. */
  abandon(sender: object, onlyPriority: boolean, reason: unknown): void {
    const entries = [...(this.bySender.get(sender)?.values() ?? [])];
    // Candidates go first, or ending the favoured one would promote them.
    for (const entry of entries.sort(
      (first, second) => Number(this.candidates.has(second)) - Number(this.candidates.has(first)),
    )) {
      if (onlyPriority && entry !== this.favoured && !this.candidates.has(entry)) continue;
      this.abort(entry, reason);
      this.forget(entry);
    }
  }

  private entryOf({ sender, request }: Pick<Job, "sender" | "request">): Entry | undefined {
    return this.bySender.get(sender)?.get(request.transaction);
  }

  private begin(job: Job): Reply | undefined {
    const { timeout: asked, priority } = readBegin(job.request);
    const timeout = priority && job.sender.readOnly ? Math.min(asked, MAX_READER_PRIORITY_MS) : asked;
    if (this.bySender.get(job.sender)?.size === MAX_OPEN_PER_SENDER) {
      throw new OzoneError("OZONE_LIMIT", `A connection may have ${MAX_OPEN_PER_SENDER} transactions open at once.`);
    }
    const entry: Entry = { begin: job, timeout, transaction: undefined, aborted: undefined, timer: undefined };
    this.bySender.set(job.sender, (this.bySender.get(job.sender) ?? new Map()).set(job.request.transaction, entry));
    if (priority && this.favoured !== undefined) {
      this.candidates.add(entry);
      return undefined;
    }
    if (priority) this.favoured = entry;
    return this.start(entry);
  }

  private start(entry: Entry): Reply {
    const { maxSize, idleTimeout } = this.limits;
    const abortAfter = (milliseconds: number, errorFor: (milliseconds: number) => OzoneError): NodeJS.Timeout =>
      setTimeout(() => {
        this.abort(entry, errorFor(milliseconds));
        // Its commit may be among the jobs that wait.
        this.onUnblocked();
      }, milliseconds).unref();
    entry.transaction = new Transaction(this.space, this.checker, entry.begin.sender, maxSize);
    entry.timer = abortAfter(entry.timeout, attemptTimeout);
    if (idleTimeout !== undefined && idleTimeout < entry.timeout)
      entry.idleTimer = abortAfter(idleTimeout, idleTooLong);
    this.running.add(entry);
    return DONE;
  }

  private advance(entry: Entry, { request }: Job): Reply | typeof BLOCKED {
    const { transaction } = entry;
    if (request.operation === Operation.rollback) {
      this.abort(entry, new OzoneError("OZONE_CLOSED", "The transaction was undone before it began."));
      return DONE;
    }
    if (transaction === undefined) throw new OzoneError("OZONE_BAD_ARGUMENT", "The transaction has not begun yet.");
    if (request.operation === Operation.begin) return DONE;

    const writes = [...transaction.writes.values()];
    if (entry !== this.favoured && !this.admits(writes)) return BLOCKED;
    this.running.delete(entry);
    transaction.submitReads();
    if (writes.length > 0) this.space.publish(writes);
    transaction.dropOutdatedTransients();
    this.release(entry);
    return DONE;
  }

  private abort(entry: Entry, error: unknown): void {
    if (entry.aborted !== undefined) return;
    if (error instanceof OzoneError && error.code === "OZONE_CONFLICT") this.conflicts++;
    entry.aborted = failure(error, { aborted: true });
    if (this.candidates.delete(entry)) entry.begin.onReply(entry.aborted);
    this.release(entry);
  }

  private release(entry: Entry): void {
    clearTimeout(entry.timer);
    clearTimeout(entry.idleTimer);
    entry.transaction = undefined;
    this.running.delete(entry);
    if (entry !== this.favoured) return;
    const [next] = this.candidates;
    this.favoured = next;
    if (next !== undefined) this.candidates.delete(next);
    const reply = next && this.start(next);
    // The next one has read nothing yet, so the jobs that waited all get their turn before it can block them again.
    this.onUnblocked();
    if (reply) next.begin.onReply(reply);
  }

  private forget({ begin: { sender, request } }: Entry): void {
    const entries = this.bySender.get(sender);
    entries?.delete(request.transaction);
    if (entries?.size === 0) this.bySender.delete(sender);
  }
}

function isEnding(operation: number): boolean {
  return operation === Operation.commit || operation === Operation.rollback;
}

function idleTooLong(milliseconds: number): OzoneError {
  return new OzoneError(
    "OZONE_TIMEOUT",
    `The transaction made no call for ${milliseconds} ms, and was undone. Do slow work outside it, or raise --transaction-idle-timeout.`,
  );
}
