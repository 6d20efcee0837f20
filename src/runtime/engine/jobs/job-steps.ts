import { performance } from "../../../clock.js";
import { OzoneError } from "../../../errors.js";
import { failure } from "../../protocol/index.js";
import type { Committed } from "../run/committed.js";
import type { Job } from "../run/job.js";
import type { Outcome, Performer } from "../run/perform.js";
import type { Coordinator } from "../sharing/coordinator.js";
import { setActive } from "../shells/active-run.js";
import { type Advance, BLOCKED, type Transactions } from "../transactions/transactions.js";
import type { ReplyGate } from "./reply-gate.js";
import type { Steps } from "./scheduler.js";
import type { Excess } from "./watchdog.js";

/** What running a job's code came to: an outcome for a call by itself, or an advance of its transaction. */
type Prepared = Pick<Outcome, "reply" | "writes"> | Advance | typeof BLOCKED;

const EXCESSES = {
  time: { code: "OZONE_TIMEOUT", event: "call-timeout", fault: "did not finish in time", flag: "--call-timeout" },
  memory: { code: "OZONE_LIMIT", event: "call-too-large", fault: "was filling the memory", flag: "--max-call-size" },
} as const;

/** What the engine does with one request. */
export class JobSteps implements Steps<Prepared> {
  timeouts = 0;

  /** By sender, a job that waits for the transaction with priority, and those that came after it. */
  private readonly blocked = new Map<object, Job[]>();
  private nextIdBefore = 0;
  /** When the latest job had used half of its time. */
  private halfTime = 0;

  constructor(
    private readonly space: Committed,
    private readonly performer: Performer,
    private readonly transactions: Transactions,
    private readonly replies: ReplyGate,
    private readonly warn: (event: string, message: string) => void,
    private readonly coordinator: Coordinator | undefined,
    private readonly callTimeout: number | undefined,
  ) {}

  mayRun(): boolean {
    return this.coordinator === undefined || this.coordinator.mayRun();
  }

  needsTurn(): boolean {
    return this.space.cache.evicted.needsTurn;
  }

  prepare(job: Job): Prepared {
    this.nextIdBefore = this.space.store.nextId;
    if (this.callTimeout !== undefined) this.halfTime = performance.now() + this.callTimeout / 2;
    if (this.coordinator?.refusal) return failed(job, this.coordinator.refusal.error);
    if (this.isBlocked(job.sender) && !this.transactions.isFavoured(job)) return BLOCKED;
    if (job.request.transaction !== 0) return this.transactions.prepare(job);
    return this.performer.perform(job, this.transactions) ?? BLOCKED;
  }

  finish(job: Job, prepared: Prepared): void {
    const { space, transactions } = this;
    const { publications } = space;
    space.publishUpgrades();
    if (prepared !== BLOCKED && "writes" in prepared && prepared.writes.length > 0) space.publish(prepared.writes);
    const reply =
      prepared === BLOCKED ? BLOCKED : "writes" in prepared ? prepared.reply : transactions.finish(job, prepared);
    // Even a failed call may show an identity, and so waits until the store will never give that one again.
    if (space.store.nextId !== this.nextIdBefore) space.publish([]);
    this.coordinator?.check(job);
    if (reply === BLOCKED) this.block(job);
    else if (reply !== undefined) this.replies.pass(job, reply, space.publications !== publications);
  }

  tidy(): void {
    this.space.trim();
  }

  recover(job: Job | undefined, excess: Excess): Prepared {
    setActive(null);
    const { space } = this;
    const wasLoading = excess === "time" && job !== undefined && space.loadedAt > this.halfTime;
    space.loadedAt = 0;
    if (excess === "time") {
      this.timeouts++;
      space.mend();
    } else space.forget();
    const culprit = job === undefined ? "An onPassivate hook" : `The call of ${job.request.member || "a hook"}`;
    const { code, event, fault, flag } = EXCESSES[excess];
    const advice = wasLoading
      ? "It was still loading objects, which stay in the cache as far as they fit. Try again"
      : "Look for an endless loop";
    const error = new OzoneError(
      code,
      `${culprit} ${fault}, and was undone. ${advice}, split the work, or raise ${flag}.`,
    );
    this.warn(event, error.message);
    return failed(job, error);
  }

  isBlocked(sender: object): boolean {
    return this.blocked.size > 0 && this.blocked.has(sender);
  }

  unblock(): Job[] {
    const jobs = [...this.blocked.values()].flat();
    this.blocked.clear();
    return jobs;
  }

  private block(job: Job): void {
    const jobs = this.blocked.get(job.sender);
    if (jobs === undefined) this.blocked.set(job.sender, [job]);
    else jobs.push(job);
  }
}

function failed(job: Job | undefined, error: unknown): Prepared {
  return job?.request.transaction === 0 ? { reply: failure(error), writes: [] } : { error };
}
