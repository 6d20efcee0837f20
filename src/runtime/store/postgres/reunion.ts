import { clearTimeout, performance, setTimeout } from "../../../clock.js";
import type { Group } from "./group.js";

/** Timers are too coarse for a shorter wait. */
const LEAST_MS = 2;
const MOST_MS = 20;
/** Where calls are more than this allows, the time goes to work, which two halves do side by side. */
const MS_A_CALL = 0.1;
const MOST_SKIPS = 64;

/**
 * Holds a group back for the callers that a slow one has just answered. They would otherwise miss it by a moment, and
 * the callers would stay in two halves, each of which waits for the other's commit as well as for its own.
 */
export class Reunion {
  private expected = 0;
  private deadline = 0;
  /** How many slow groups to let pass without a wait, now and after the next wait that is in vain. */
  private skips = 0;
  private nextSkips = 0;
  private end: ((isComplete: boolean) => void) | undefined;

  /** @param calls Those that were answered, and those that are waiting already. */
  expect(calls: number, sentAt: number): void {
    const now = performance.now();
    const patience = Math.min(MOST_MS, (now - sentAt) / 2);
    this.expected = 0;
    if (patience < Math.max(LEAST_MS, calls * MS_A_CALL)) return;
    if (this.skips > 0) this.skips--;
    else this.expected = calls;
    this.deadline = now + patience;
  }

  noteCall(group: Group): void {
    if (++group.calls >= this.expected) this.end?.(true);
  }

  async wait(group: Group): Promise<void> {
    const left = this.deadline - performance.now();
    if (group.calls >= this.expected || left <= 0) return;
    let timer: NodeJS.Timeout | undefined;
    const isComplete = await new Promise<boolean>((resolve) => {
      this.end = resolve;
      timer = setTimeout(resolve, Math.ceil(left), false);
    });
    clearTimeout(timer);
    this.end = undefined;
    this.skips = isComplete ? 0 : this.nextSkips;
    this.nextSkips = isComplete ? 0 : Math.min(MOST_SKIPS, 2 * this.nextSkips + 1);
  }
}
