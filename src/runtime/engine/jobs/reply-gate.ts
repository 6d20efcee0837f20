import { hasCode, messageOf } from "../../../errors.js";
import { failure, type Reply } from "../../protocol/index.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { Job } from "../run/job.js";

interface Waiting {
  readonly job: Job;
  readonly reply: Reply;
  readonly wrote: boolean;
}

/** The replies that wait for one commit. */
interface Batch {
  readonly commit: Promise<void>;
  readonly waiters: Waiting[];
}

/** Holds each reply back until what its call wrote, and whatever it may have read, is durable. */
export class ReplyGate {
  /** Why the latest commit failed, if none has succeeded since. */
  failure: string | undefined;

  /** Oldest first. There are seldom more than two. */
  private readonly batches: Batch[] = [];

  /** @param onFailure Told that commits were lost, with the jobs that can simply run again, and the others. */
  constructor(
    private readonly space: ObjectSpace,
    private readonly onFailure: (again: Job[], error: unknown, failed: Job[]) => void,
  ) {}

  pass(job: Job, reply: Reply, wrote: boolean): void {
    const commit = this.space.pendingCommit;
    if (commit === undefined) job.onReply(reply);
    else {
      job.sender.undeliveredBytes += reply.payload.length;
      this.waitersFor(commit).push({ job, reply, wrote });
    }
  }

  /** For commits that belong to no call. Their failure, too, must be dealt with. */
  async whenDurable(): Promise<void> {
    const commit = this.space.pendingCommit;
    if (commit === undefined) return;
    this.waitersFor(commit);
    await commit;
  }

  async drained(): Promise<void> {
    while (this.batches.length > 0) await Promise.allSettled(this.batches.map(({ commit }) => commit));
  }

  private waitersFor(commit: Promise<void>): Waiting[] {
    const latest = this.batches.at(-1);
    if (latest?.commit === commit) return latest.waiters;
    const batch: Batch = { commit, waiters: [] };
    this.batches.push(batch);
    commit.then(
      () => this.committed(batch),
      (error: unknown) => this.failed(batch, error),
    );
    return batch.waiters;
  }

  private committed(batch: Batch): void {
    const { commit, waiters } = batch;
    if (this.space.pendingCommit === commit) this.space.pendingCommit = undefined;
    const position = this.batches.indexOf(batch);
    if (position < 0) return;
    this.batches.splice(position, 1);
    if (waiters.some(({ wrote }) => wrote)) this.failure = undefined;
    for (const { job, reply } of waiters) {
      job.sender.undeliveredBytes -= reply.payload.length;
      job.onReply(reply);
    }
  }

  /** Every later commit has failed with this one, and any waiting call may have read what they wrote. */
  private failed(batch: Batch, error: unknown): void {
    if (!this.batches.includes(batch)) return;
    const waiters = this.batches.splice(0).flatMap((each) => each.waiters);
    if (!hasCode(error, "OZONE_CONFLICT")) this.failure = messageOf(error);
    this.space.pendingCommit = undefined;
    // A shared store has said which objects are lost.
    if (this.space.store.sharing === undefined) this.space.forget();
    for (const { job, reply } of waiters) job.sender.undeliveredBytes -= reply.payload.length;
    const failing = jobsThatFail(waiters, error);
    const again = waiters.map(({ job }) => job).filter((job) => !failing.has(job));
    this.onFailure(again, error, [...failing]);
    for (const job of failing) job.onReply(failure(error, { aborted: job.request.transaction !== 0 }));
  }
}

/** In order. The others can run again. */
function jobsThatFail(waiters: readonly Waiting[], error: unknown): Set<Job> {
  if (hasCode(error, "OZONE_CONFLICT")) return new Set();
  // A call must not run again after a later one of its sender's that may have happened.
  const lastInDoubt = new Map<object, number>();
  if (hasCode(error, "OZONE_OUTCOME_UNKNOWN")) {
    for (const [place, { job, wrote }] of waiters.entries()) if (wrote) lastInDoubt.set(job.sender, place);
  }
  const fails = ({ job, wrote }: Waiting, place: number): boolean =>
    wrote || place < (lastInDoubt.get(job.sender) ?? 0);
  return new Set(waiters.filter(fails).map(({ job }) => job));
}
