import { hasCode } from "../../../errors.js";
import type { Progress } from "../../../progress.js";
import { type Catalog, catalogChanges, readCatalog, SYSTEM_LAYOUT } from "../../catalog/index.js";
import type { StoredRecord } from "../../store/index.js";
import { type Write, writeOfRecord } from "../objects/write.js";
import type { Committed } from "../run/committed.js";

const BATCH_OBJECTS = 500;
const BATCH_BYTES = 1024 * 1024;

/** Work on every object, in commits of a bounded size that belong to no call. */
export class Batches {
  /** @param commit Resolves when these writes, and all before them, are durable. */
  constructor(
    readonly space: Committed,
    private readonly commit: (writes: readonly Write[]) => Promise<void>,
  ) {}

  /**
   * Visits the latest record of each object that exists now. A batch that loses to another engine is visited again, so
   * `visit` counts in a copy of `totals`, which stands only if its batch does.
   */
  async *overObjects<Totals extends object>(
    label: string,
    totals: Totals,
    visit: (id: number, record: StoredRecord, totals: Totals) => readonly Write[],
  ): AsyncGenerator<Progress, Totals> {
    const { space } = this;
    await this.inOneCommit(() => undefined);
    const snapshot = space.store.snapshot();
    try {
      const ids = snapshot.ids()[Symbol.iterator]();
      const waiting: number[] = [];
      for (;;) {
        while (waiting.length < BATCH_OBJECTS) {
          const next = ids.next();
          if (next.done) break;
          waiting.push(next.value);
        }
        if (waiting.length === 0) return totals;
        const batch = await this.inOneCommit((writes) => {
          const counted = { ...totals };
          let visited = 0;
          for (let bytes = 0; visited < waiting.length && bytes < BATCH_BYTES; visited++) {
            const id = waiting[visited] as number;
            const record = space.store.load(id);
            if (record === undefined || record.layout === SYSTEM_LAYOUT) continue;
            bytes += record.state.length;
            writes.push(...visit(id, record, counted));
            space.publishUpgrades();
            space.trim();
          }
          return { counted, visited };
        });
        Object.assign(totals, batch.counted);
        yield { label, done: waiting.splice(0, batch.visited).at(-1) as number, total: snapshot.nextId };
      }
    } finally {
      snapshot.release();
    }
  }

  /** Edits the stored catalog, in ways that do not change how this engine or any other reads records. */
  editCatalog(edit: (catalog: Catalog) => void): Promise<Catalog> {
    return this.inOneCommit((writes) => {
      const catalog = readCatalog(this.space.store);
      const before = catalogChanges(catalog);
      edit(catalog);
      const changes = catalogChanges(catalog).filter(({ record }) => !before[0]?.record.state.equals(record.state));
      writes.push(...changes.map(({ id, record }) => this.writeOf(id, record)));
      return catalog;
    });
  }

  writeOf(id: number, record: StoredRecord): Write {
    return writeOfRecord(id, this.space.schema.ofLayout(record.layout), record);
  }

  /** The work is done again if its commit loses to another engine. */
  async inOneCommit<Result>(work: (writes: Write[]) => Result): Promise<Result> {
    for (;;) {
      try {
        await this.space.store.sharing?.catchUp(true);
        this.space.publishUpgrades();
        const writes: Write[] = [];
        try {
          return work(writes);
        } finally {
          // With nothing to write, this still ends the turn.
          await this.commit(writes);
        }
      } catch (error) {
        if (!hasCode(error, "OZONE_CONFLICT")) throw error;
      }
    }
  }
}
