import { nextTurn, performance } from "./clock.js";

/** How far some long work has come. */
export interface Progress {
  /** What it is doing, such as "Marking". */
  readonly label: string;
  readonly done: number;
  /** In the same unit as `done`, if it is known. */
  readonly total?: number;
}

export type OnProgress = (progress: Progress) => void;

const SLICE_MS = 4;
const ITEMS_BETWEEN_LOOKS = 32;

/** Cuts long work into slices, so that calls and sockets get their turn in between. */
export class Slices {
  private items = 0;
  private end = performance.now() + SLICE_MS;

  /** Counts one item of work, and says whether the slice is over. */
  isOver(): boolean {
    return ++this.items % ITEMS_BETWEEN_LOOKS === 0 && performance.now() >= this.end;
  }

  /** For between items of which a single one may take long. */
  async giveWay(): Promise<void> {
    if (performance.now() >= this.end) await this.next();
  }

  async next(): Promise<void> {
    await nextTurn();
    this.end = performance.now() + SLICE_MS;
  }
}
