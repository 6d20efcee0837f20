import type { View } from "./view.js";

const FIRST_BLOCK = 64;
const LARGEST_BLOCK = 16_384;

/** Hands out ids from blocks that PostgreSQL has durably given to this engine alone. */
export class IdBlocks {
  /** The id that comes next, unless another engine takes the next block first. */
  next = 0;
  /** As far as this engine knows, none has been given an id from this one up. */
  limit = 0;
  /** The highest id that was committed without having been given out, until PostgreSQL has been told. */
  unannounced: number | undefined;

  private end = 0;
  private size = FIRST_BLOCK;

  constructor(private readonly view: View) {}

  take(): number {
    if (this.next >= this.end) {
      const text = "UPDATE ozone SET next_id = greatest(next_id, $1) + $2 RETURNING next_id";
      const end = Number(this.view.ask("reserve", text, [this.next, this.size])?.next_id);
      Object.assign(this, { next: end - this.size, end, limit: end, size: Math.min(2 * this.size, LARGEST_BLOCK) });
    }
    return this.next++;
  }

  /** A restore commits ids of its own choice. */
  noteUsed(id: number): void {
    if (id >= this.limit) {
      this.unannounced = id;
      this.next = this.limit = id + 1;
    } else if (id >= this.next && id < this.end) this.next = id + 1;
  }

  /** @param isContinuous If not, a failover may have lost the reservation of the block in hand. */
  advance(limit: number, isContinuous: boolean): void {
    if (!isContinuous || limit < this.end) this.dropBlock();
    if (limit > (this.unannounced ?? limit)) this.unannounced = undefined;
    this.limit = Math.max(this.limit, limit);
    this.next ||= limit;
  }

  dropBlock(): void {
    this.end = 0;
  }
}
