import { hasCode, messageOf, OzoneError } from "../../../errors.js";
import type { Progress } from "../../../progress.js";
import { type Catalog, isStillKept, type RemovedField, setRemovedFields, ValueDropper } from "../../catalog/index.js";
import type { StoredRecord } from "../../store/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import type { Cell } from "../objects/cell.js";
import type { Batches } from "./batches.js";
import { Revival, type RevivalCounts } from "./revival.js";

type Pass<Result> = AsyncGenerator<Progress, Result>;

/** Passes over a whole database. Each can be killed at any point, and run again. */
export class Passes {
  constructor(
    private readonly batches: Batches,
    private readonly checker: ArgumentChecker,
    private readonly hasClients: () => boolean,
  ) {}

  /** Gives how many objects were outdated. */
  async *upgradeAll(): Pass<number> {
    const { space } = this.batches;
    // An upgrade may set off those of other objects, which are then not outdated when their turn comes.
    const { upgraded } = yield* this.batches.overObjects("Upgrading", { upgraded: 0 }, (id, record, totals) => {
      const cell = this.cellOf(id, record);
      if (!space.isOutdated(cell, record)) return [];
      try {
        space.stateOf(cell);
      } catch (error) {
        if (hasCode(error, "OZONE_CONFLICT")) throw error;
        const message = `${cell.label} could not be upgraded. It is untouched, and the objects before it are done. ${messageOf(error)}`;
        throw new OzoneError(error instanceof OzoneError ? error.code : "OZONE_SCHEMA", message, { cause: error });
      }
      totals.upgraded++;
      return [];
    });
    return upgraded;
  }

  /** Throws at once if no values of that field are kept. The pass is for after `upgradeAll`. */
  revive(label: string): Pass<RevivalCounts> {
    return this.reviving(new Revival(this.batches.space, this.checker, label));
  }

  /** Drops the values of removed fields whose time is up or, with `all`, of all. Gives the fields, as `Class.field`. */
  async *dropKeptValues(all: boolean): Pass<string[]> {
    const { batches } = this;
    // Once a record has lost a value, nothing may be revived from it.
    const catalog = await batches.editCatalog((stored) => {
      for (const removed of removedIn(stored)) if (all || !isStillKept(removed)) removed.at = 0;
    });
    const due = new Map<number, string>();
    for (const { name, removedFields = [] } of catalog.classes) {
      for (const removed of removedFields) if (removed.at === 0) due.set(removed.id, `${name}.${removed.name}`);
    }
    if (due.size === 0) return [];

    const dropper = new ValueDropper(catalog);
    for (let rewritten = 1; rewritten > 0; rewritten = this.othersMayMoveValues ? rewritten : 0) {
      ({ rewritten } = yield* batches.overObjects("Dropping", { rewritten: 0 }, (id, record, totals) => {
        const lighter = record.layout > catalog.layouts.length ? undefined : dropper.rewrite(record);
        if (lighter === undefined) return [];
        totals.rewritten++;
        return [batches.writeOf(id, lighter)];
      }));
    }
    await batches.editCatalog(({ classes }) => {
      for (const entry of classes) setRemovedFields(entry, entry.removedFields?.filter(({ id }) => !due.has(id)) ?? []);
    });
    return [...new Set(due.values())];
  }

  private async *reviving(revival: Revival): Pass<RevivalCounts> {
    let revived = 0;
    let counts: RevivalCounts;
    do {
      counts = yield* this.batches.overObjects(
        "Reviving",
        { revived: 0, changed: 0, refused: 0 },
        (id, record, totals) => revival.writesFor(this.cellOf(id, record), record, totals),
      );
      revived += counts.revived;
    } while (counts.revived > 0 && this.othersMayMoveValues);
    if (counts.refused === 0) {
      await this.batches.editCatalog((catalog) => {
        for (const removed of removedIn(catalog)) removed.revived ||= revival.fieldIds.includes(removed.id);
      });
    }
    return { ...counts, revived };
  }

  /** A call beside a pass can move a value to an object that the pass has left behind, so it is repeated. */
  private get othersMayMoveValues(): boolean {
    return this.batches.space.store.sharing !== undefined || this.hasClients();
  }

  private cellOf(id: number, { layout }: StoredRecord): Cell {
    const { cache, schema } = this.batches.space;
    return cache.cellFor(id, schema.ofLayout(layout).classId);
  }
}

function removedIn({ classes }: Catalog): RemovedField[] {
  return classes.flatMap(({ removedFields = [] }) => removedFields);
}
