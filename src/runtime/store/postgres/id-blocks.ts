import { IdSet } from "../id-set.js";
import type { View } from "./view.js";

const FIRST_BLOCK = 64;
const LARGEST_BLOCK = 16_384;

/** Hands out ids from blocks that PostgreSQL has given to this engine alone. */
export class IdBlocks {
  /** The id that comes next, unless another engine takes the next block first. */
  next = 0;
  /** As far as this engine knows, none has been given an id from this one up. */
  limit = 0;
  /** The highest id that was committed without having been given out, until PostgreSQL has been told. */
  unannounced: number | undefined;

  /** The server that reserved the oldest of the uncommitted ids. Another may not know that they are taken. */
  incarnation = "";
  /** How many blocks it has reserved, and how many of those are known to have reached any synchronous standby. */
  readonly reservations = { made: 0, durable: 0 };

  private uncommitted = new IdSet();
  private end = 0;
  private size = FIRST_BLOCK;

  constructor(private readonly view: View) {}

  take(): number {
    if (this.next >= this.end) {
      const row = this.view.ask(this.view.statements.reserve(this.limit, this.size));
      const end = Number(row?.next_id);
      if (this.uncommitted.isEmpty) this.incarnation = row?.incarnation as string;
      this.reservations.made++;
      Object.assign(this, { next: end - this.size, end, limit: end, size: Math.min(2 * this.size, LARGEST_BLOCK) });
    }
    this.uncommitted.add(this.next);
    return this.next++;
  }

  newAmong(ids: Iterable<number>): number[] {
    return this.uncommitted.isEmpty ? [] : [...ids].filter((id) => this.uncommitted.has(id));
  }

  noteCommitted(ids: Iterable<number>): void {
    for (const id of this.newAmong(ids)) this.uncommitted.delete(id);
  }

  /** Nothing that has one of the uncommitted ids may be committed after this. */
  forgetUncommitted(): void {
    this.uncommitted = new IdSet();
    this.dropBlock();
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
