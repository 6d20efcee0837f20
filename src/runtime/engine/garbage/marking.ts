import { type Progress, Slices } from "../../../progress.js";
import { classAt, layoutAt, StoredData, SYSTEM_LAYOUT } from "../../catalog/index.js";
import { forEachReference } from "../../codec/index.js";
import { FIRST_OBJECT_ID, IdSet, type Snapshot, type StoredRecord } from "../../store/index.js";

/** What a collection removed, or would remove. */
export interface GarbageReport {
  /** By class name, in order. The nodes of collections count as the class `$Node`. */
  readonly classes: { readonly name: string; readonly objects: number; readonly bytes: number }[];
}

/** Finds what can be reached in a snapshot, from its names and from the further roots that it is given. */
export class Marking {
  private readonly data: StoredData;
  private readonly reached = new IdSet();
  private readonly pending: number[] = [];
  private readonly slices = new Slices();
  private visited = 0;

  constructor(private readonly snapshot: Snapshot) {
    this.data = new StoredData(snapshot);
  }

  get isComplete(): boolean {
    return this.pending.length === 0;
  }

  readonly reach = (id: number): void => {
    if (id < this.snapshot.nextId && this.reached.add(id)) this.pending.push(id);
  };

  /** Objects that are newer than the snapshot are never garbage. */
  isGarbage(id: number): boolean {
    return (
      id >= FIRST_OBJECT_ID &&
      id < this.snapshot.nextId &&
      !this.reached.has(id) &&
      this.snapshot.load(id) !== undefined
    );
  }

  async *traceNames(): AsyncGenerator<Progress> {
    for (let id = 1; id < FIRST_OBJECT_ID; id++) this.reach(id);
    for (const [, { id }] of this.data.names.unsorted()) {
      this.reach(id);
      if (this.slices.isOver()) yield* this.trace();
    }
    yield* this.trace();
  }

  /** Follows references until there are none left to follow. A damaged record ends it, and so the collection. */
  async *trace(): AsyncGenerator<Progress> {
    do {
      for (let id = this.pending.pop(); id !== undefined; id = this.slices.isOver() ? undefined : this.pending.pop()) {
        const record = this.snapshot.load(id);
        if (record !== undefined) forEachReference(record.state, this.reach);
        this.visited++;
      }
      yield { label: "Marking", done: this.visited };
      await this.slices.next();
    } while (!this.isComplete);
  }

  /**
   * Goes through what was not reached. Nodes come after every collection, so that a collection is never left without
   * its nodes if the work stops half way.
   */
  async *sweep(remove?: (garbage: Garbage[]) => Promise<void>): AsyncGenerator<Progress, GarbageReport> {
    const totals = new Map<string, { name: string; objects: number; bytes: number }>();
    const { catalog } = this.data;
    const total = 2 * this.snapshot.nextId;
    for (const nodes of [false, true]) {
      let batch: Garbage[] = [];
      for (const id of this.snapshot.ids()) {
        const record = this.reached.has(id) ? undefined : this.snapshot.load(id);
        const entry =
          record && record.layout !== SYSTEM_LAYOUT && classAt(catalog, layoutAt(catalog, record.layout).classId);
        if (entry && (entry.kind === "part") === nodes) {
          const sum = totals.get(entry.name) ?? { name: entry.name, objects: 0, bytes: 0 };
          totals.set(entry.name, { ...sum, objects: sum.objects + 1, bytes: sum.bytes + record.state.length });
          batch.push({ id, record });
        }
        if (!this.slices.isOver()) continue;
        if (batch.length > 0) await remove?.(batch);
        batch = [];
        yield { label: remove ? "Removing" : "Counting", done: (nodes ? total / 2 : 0) + id, total };
        await this.slices.next();
      }
      if (batch.length > 0) await remove?.(batch);
    }
    return { classes: [...totals.values()].sort((first, second) => (first.name < second.name ? -1 : 1)) };
  }
}

export interface Garbage {
  readonly id: number;
  readonly record: StoredRecord;
}

/** Counts the garbage in a database that no client is connected to. */
export async function* countGarbage(snapshot: Snapshot): AsyncGenerator<Progress, GarbageReport> {
  const marking = new Marking(snapshot);
  yield* marking.traceNames();
  return yield* marking.sweep();
}
