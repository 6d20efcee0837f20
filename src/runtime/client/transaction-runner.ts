import { clearTimeout, setTimeout } from "../../clock.js";
import { hasCode, OzoneError } from "../../errors.js";
import {
  attemptTimeout,
  beginPayload,
  type Connection,
  checkedTimeout,
  NO_ARGUMENTS,
  Operation,
  plainFailure,
  type Reply,
} from "../protocol/index.js";
import { Attempt } from "./attempt.js";

const DEFAULT_TIMEOUT_MS = 30_000;
const LOSSES_BEFORE_PRIORITY = 5;

/** Runs the callbacks of one database handle's transactions until they commit or fail. */
export class TransactionRunner {
  private readonly open = new Set<Attempt>();
  private lastId = 0;
  private closedError: OzoneError | undefined;

  constructor(private readonly connection: Connection) {}

  /** The attempt that a call made now belongs to. */
  current(): Attempt | undefined {
    return this.lastId === 0 ? undefined : Attempt.current(this);
  }

  run<T>(callback: () => T | PromiseLike<T>, timeout: unknown = DEFAULT_TIMEOUT_MS): Promise<T> {
    const begin = (): Promise<T> => this.runUntilDecided(callback, timeout);
    const attempt = this.current();
    if (attempt === undefined) return begin();
    return attempt.closed ? attempt.outlived().then(begin) : attempt.join(callback);
  }

  /** Gives up on the callbacks that are still running. A commit that has been sent goes ahead. */
  close(error: OzoneError): void {
    for (const attempt of this.open) {
      // Said now, because closing waits for calls that may be waiting for this transaction.
      this.send(attempt, Operation.rollback).catch(() => undefined);
      attempt.interrupt(error);
    }
    this.closedError = error;
  }

  private async runUntilDecided<T>(callback: () => T | PromiseLike<T>, givenTimeout: unknown): Promise<T> {
    if (typeof callback !== "function") throw new OzoneError("OZONE_BAD_ARGUMENT", "transaction needs a function.");
    const timeout = checkedTimeout(givenTimeout);
    for (let losses = 0; ; losses++) {
      const attempt = new Attempt(this, ++this.lastId);
      try {
        const result = await this.attempt(attempt, callback, timeout, losses >= LOSSES_BEFORE_PRIORITY);
        attempt.decide(true);
        return result;
      } catch (error) {
        attempt.undo();
        attempt.decide(false);
        if (!hasCode(attempt.aborted?.error, "OZONE_CONFLICT")) throw attempt.aborted ? attempt.aborted.error : error;
      } finally {
        this.open.delete(attempt);
      }
    }
  }

  private async attempt<T>(
    attempt: Attempt,
    callback: () => T | PromiseLike<T>,
    timeout: number,
    priority: boolean,
  ): Promise<T> {
    const begun = this.send(attempt, Operation.begin, beginPayload({ timeout, priority }));
    this.open.add(attempt);
    if (priority) await begun;
    else begun.catch(() => undefined);
    if (this.closedError) throw this.closedError;

    const timer = setTimeout(() => {
      attempt.aborted = { error: attemptTimeout(timeout) };
      attempt.interrupt(attempt.aborted.error);
    }, timeout);
    let result: T;
    try {
      result = await attempt.run(callback).finally(() => {
        clearTimeout(timer);
        this.open.delete(attempt);
      });
    } catch (error) {
      const undone = this.send(attempt, Operation.rollback).catch(() => undefined);
      // The reply tells of a conflict that a call has yet to report.
      if (attempt.aborted === undefined) await undone;
      throw error;
    }
    await this.send(attempt, attempt.aborted ? Operation.rollback : Operation.commit);
    if (attempt.aborted) throw attempt.aborted.error;
    return result;
  }

  private send(attempt: Attempt, operation: number, payload: Buffer = NO_ARGUMENTS): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.closedError) throw this.closedError;
      this.connection.send({ operation, transaction: attempt.id, target: 0, member: "", payload }, (reply: Reply) => {
        if (!reply.failed) return resolve();
        const error = plainFailure(reply);
        if (reply.aborted) attempt.aborted ??= { error };
        reject(error);
      });
    });
  }
}
