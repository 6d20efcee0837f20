import { performance, setImmediate } from "../../../clock.js";
import type { Job } from "../run/job.js";
import type { Excess, Watchdog } from "./watchdog.js";

/** The steps of a job. Only `prepare` and `tidy` run users' code, and only they can be cut short. */
export interface Steps<Prepared> {
  /** If not, somebody calls `resume` when they may. */
  mayRun(): boolean;
  /** Whether the event loop must turn before more of them. */
  needsTurn(): boolean;
  /** Changes nothing that `recover` cannot put right. */
  prepare(job: Job): Prepared;
  finish(job: Job, prepared: Prepared): void;
  tidy(): void;
  /** After users' code was cut short. Gives what to finish its job with, if it had one. */
  recover(job: Job | undefined, excess: Excess): Prepared;
}

/** How long to go on asking for jobs before the event loop gets a turn. */
const BATCH_MS = 4;

/** Runs jobs one at a time, in order. With no watchdog, a job that is added runs at once. */
export class Scheduler<Prepared> {
  private queue: Job[] = [];
  private nextInQueue = 0;
  private feed: (() => boolean) | undefined;
  private current: Job | undefined;
  private running = false;
  private scheduled = false;

  constructor(
    private readonly steps: Steps<Prepared>,
    private readonly watchdog: Watchdog | undefined,
    private readonly onFault: ((error: unknown) => void) | undefined,
  ) {
    if (watchdog) watchdog.onCut = (excess) => this.recover(excess);
  }

  /** A method or a reply may add a job, which then waits its turn. */
  add(job: Job): void {
    this.queue.push(job);
    this.wake();
  }

  /** @param take Gives the jobs. Nothing runs while it does. */
  addFirst(take: () => Job[]): void {
    const { running } = this;
    this.running = true;
    const jobs = take();
    this.running = running;
    this.queue = [...jobs, ...this.queue.slice(this.nextInQueue)];
    this.nextInQueue = 0;
    this.wake();
  }

  /** @param feed Asked to add a job whenever there is none, from the next turn until it says that it has no more. */
  pull(feed: () => boolean): void {
    this.feed = feed;
    this.schedule();
  }

  /** Runs what is queued, and tidies. */
  wake(): void {
    if (this.running) return;
    if (this.watchdog || this.steps.needsTurn()) this.schedule();
    else this.run();
  }

  resume(): void {
    this.wake();
    if (this.feed) this.schedule();
  }

  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(this.watchdog ? () => this.watchdog?.enter(this.takeTurn) : this.takeTurn);
  }

  private readonly takeTurn = (): void => {
    this.scheduled = false;
    if (this.running) return;
    this.run();
    if (this.feed) this.schedule();
  };

  private run(): void {
    const { steps, watchdog } = this;
    const end = this.feed ? performance.now() + BATCH_MS : 0;
    this.running = true;
    try {
      do {
        if (this.nextInQueue < this.queue.length && !steps.mayRun()) {
          this.readAhead(end);
          return;
        }
        this.current = this.queue[this.nextInQueue];
        if (this.current !== undefined) {
          this.nextInQueue++;
          watchdog?.arm();
          const prepared = steps.prepare(this.current);
          watchdog?.disarm();
          steps.finish(this.current, prepared);
          this.current = undefined;
        }
        watchdog?.arm();
        steps.tidy();
        watchdog?.disarm();
      } while (this.hasJob(end));
    } catch (error) {
      watchdog?.disarm();
      this.onFault?.(error);
      throw error;
    } finally {
      this.running = false;
    }
  }

  /** Requests that are no jobs, such as that for the status, must be answered while jobs wait. */
  private readAhead(until: number): void {
    while (this.feed !== undefined && performance.now() < until) if (!this.feed()) this.feed = undefined;
  }

  private hasJob(feedUntil: number): boolean {
    if (this.nextInQueue < this.queue.length) return true;
    // Popping keeps the list's storage, which setting its length would drop.
    for (; this.nextInQueue > 0; this.nextInQueue--) this.queue.pop();
    while (this.feed !== undefined && this.queue.length === 0 && performance.now() < feedUntil) {
      if (!this.feed()) this.feed = undefined;
    }
    return this.queue.length > 0;
  }

  private recover(excess: Excess): void {
    const { current } = this;
    this.current = undefined;
    try {
      const prepared = this.steps.recover(current, excess);
      if (current !== undefined) this.steps.finish(current, prepared);
    } catch (error) {
      this.onFault?.(error);
      throw error;
    }
    this.running = false;
    this.schedule();
  }
}
