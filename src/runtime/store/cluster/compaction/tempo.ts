import { performance, sleep } from "../../../../clock.js";

const QUIET_STEP = 256 * 1024;
const BUSY_STEP = 32 * 1024;
const QUIET_PAUSE_MILLISECONDS = 1;
const BUSY_PAUSE_MILLISECONDS = 10;
/** After a commit, more are likely to follow for this long. */
const ECHO_MILLISECONDS = 50;
const BUSY_UTILIZATION = 0.25;

/** Times the steps that compaction takes on its own: long ones while nothing else goes on, and rare short ones otherwise. */
export class Tempo {
  private lastCommit = Number.NEGATIVE_INFINITY;
  private carried = 0;
  private wasBusy = false;

  get hasCommits(): boolean {
    return performance.now() - this.lastCommit < ECHO_MILLISECONDS;
  }

  noteCommit(carriedBytes: number): void {
    this.lastCommit = performance.now();
    this.carried += carriedBytes;
  }

  /** Waits until commits may have ceased, without keeping the process alive. */
  outwaitCommits(): Promise<void> {
    return sleep(ECHO_MILLISECONDS, { ref: false });
  }

  /** Pauses, and gives how many bytes to deal with before the next pause. Commits may have done that already. */
  async pause({ keepAlive }: { keepAlive: boolean }): Promise<number> {
    const { carried } = this;
    const before = performance.eventLoopUtilization();
    const milliseconds = this.wasBusy ? BUSY_PAUSE_MILLISECONDS : QUIET_PAUSE_MILLISECONDS;
    await sleep(milliseconds, { ref: keepAlive });
    this.wasBusy = this.hasCommits || performance.eventLoopUtilization(before).utilization > BUSY_UTILIZATION;
    return (this.wasBusy ? BUSY_STEP : QUIET_STEP) - (this.carried - carried);
  }
}
