import { bareCopy, type Slots, sizeOf } from "../../codec/index.js";
import type { Schema } from "../classes/schema.js";
import { Cell, NO_SLOTS } from "./cell.js";
import { EvictedShells } from "./evicted-shells.js";
import { cellOf } from "./link.js";

/** An estimate for 64-bit V8, of a cell with its place in the map and its shell. */
export const CELL_BYTES = 288;

const FRONT_SIZE = 2 ** 15;
/** New objects are judged in batches of this size, and those in the latest few are left alone. */
const UNPROVEN = { batch: 2 ** 12, batchesKept: 8 };

/** The cells by id, bounded in bytes. It evicts by a clock: a cell that was used since the last round is spared. */
export class Cache {
  bytes = 0;
  /** Transient state from an earlier epoch may have been derived from objects that have changed since. */
  transientsEpoch = 0;
  readonly evicted: EvictedShells = new EvictedShells();

  private readonly cells = new Map<number, Cell>();
  /** By the low bits of the id. Ids are dense, so this finds most cells with one memory access where the map takes three. */
  private readonly front: (Cell | undefined)[] = new Array(FRONT_SIZE).fill(undefined);
  /** The latest new objects, oldest first, with the number of the run that made the last of each batch. */
  private readonly unproven: { readonly ids: number[]; lastRun: number }[] = [];
  private hand: Iterator<Cell> = this.cells.values();

  constructor(
    private readonly schema: Schema,
    readonly capacity: number,
  ) {}

  get count(): number {
    return this.cells.size;
  }

  peek(id: number): Cell | undefined {
    const guess = this.front[id & (FRONT_SIZE - 1)];
    if (guess?.id === id) return guess;
    const cell = this.cells.get(id);
    if (cell !== undefined) this.front[id & (FRONT_SIZE - 1)] = cell;
    return cell;
  }

  cellFor(id: number, classId: number): Cell {
    const cell = this.peek(id);
    return cell?.classId === classId
      ? cell
      : this.add(this.revive(id, classId) ?? new Cell(id, this.schema.ofClass(classId)));
  }

  add(cell: Cell): Cell {
    const previous = this.cells.get(cell.id);
    if (previous !== undefined) this.retire(previous);
    this.cells.set(cell.id, cell);
    this.setState(cell, undefined);
    return cell;
  }

  setState(cell: Cell, state: Slots | null | undefined, stateSize: number = state ? sizeOf(state) : 0): void {
    const size = CELL_BYTES + cell.extraShellBytes + stateSize;
    this.bytes += size - cell.size;
    cell.size = size;
    cell.state = state;
    cell.readyFor = 0;
    if (cell.run === undefined) cell.values = NO_SLOTS;
  }

  /** A new object goes early if no call comes back for it, so a long fill does not push out what is in use. */
  addNew(cell: Cell, run: number): void {
    this.add(cell);
    const batch = this.unproven.at(-1);
    if (batch === undefined || batch.ids.length === UNPROVEN.batch)
      this.unproven.push({ ids: [cell.id], lastRun: run });
    else {
      batch.ids.push(cell.id);
      batch.lastRun = run;
    }
  }

  /** For memory that its state has come to hold. */
  grow(cell: Cell, bytes: number): void {
    cell.size += bytes;
    this.bytes += bytes;
  }

  /** Evicts down to the capacity. No run may be under way. */
  trim(beforeEviction: (cell: Cell) => void): void {
    while (this.unproven.length > UNPROVEN.batchesKept) {
      const { ids, lastRun } = this.unproven.shift() as Cache["unproven"][number];
      for (const id of ids) {
        const cell = this.cells.get(id);
        if (cell !== undefined && cell.usedBy <= lastRun && cell.cohort === undefined) this.evict(cell, beforeEviction);
      }
      // An iterator that stands still keeps every table that its map has outgrown, with the cells in them.
      this.hand = this.cells.values();
    }
    // A hook may load other objects, so the work is bounded by two rounds and not by the size alone.
    for (let steps = 2 * this.cells.size + 2; this.bytes > this.capacity && steps > 0; steps--) {
      const { done, value: cell } = this.hand.next();
      if (done) this.hand = this.cells.values();
      else if (cell.usedBy !== 0) cell.usedBy = 0;
      else this.evict(cell, beforeEviction);
    }
  }

  dropTransients(): void {
    this.transientsEpoch++;
  }

  /** @param forGood Nothing will be loaded again. */
  clear(forGood = false): void {
    for (const cell of this.cells.values()) this.retire(cell, forGood);
    this.bytes = 0;
  }

  /**
   * Starts afresh, but for the states that are `sound`. Code that was cut short may have left any cell half changed,
   * even one that is no longer here, so no kept state may point at a cell.
   */
  rebuild(sound: (id: number) => boolean): void {
    const kept: Pick<Cell, "id" | "classId" | "state">[] = [];
    for (const { id, classId, state } of this.cells.values()) if (state && sound(id)) kept.push({ id, classId, state });
    this.clear();
    for (const each of kept) {
      this.setState(this.cellFor(each.id, each.classId), bareCopy(each.state as Slots));
      // Or the cache would be in memory twice.
      each.state = undefined;
    }
  }

  private evict(cell: Cell, before: (cell: Cell) => void): void {
    before(cell);
    this.retire(cell);
  }

  private revive(id: number, classId: number): Cell | undefined {
    const shell = this.evicted.take(id);
    const cell = shell && cellOf(shell);
    if (cell?.classId !== classId) return undefined;
    cell.object = shell;
    cell.retired = false;
    return cell;
  }

  private retire(cell: Cell, forGood = false): void {
    this.cells.delete(cell.id);
    this.front[cell.id & (FRONT_SIZE - 1)] = undefined;
    this.bytes -= cell.size;
    if (cell.object !== undefined && cell.type.kind === "object" && !forGood) this.evicted.add(cell.id, cell.object);
    cell.cohort?.drop();
    cell.retired = true;
    cell.size = cell.readyFor = 0;
    cell.object = cell.state = cell.transients = cell.cohort = undefined;
    // A run that was cut short has left these.
    cell.run = cell.upgrading = undefined;
    cell.base = cell.values = NO_SLOTS;
  }
}
