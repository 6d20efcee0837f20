import { OzoneError } from "../../../errors.js";
import { hasKeptSlot, layoutAt, layoutsIn, readsAlike, sameVersions } from "../../catalog/index.js";
import { instanceMark, Packed, Reference, type Slots } from "../../codec/index.js";
import type { StoredRecord } from "../../store/index.js";
import { migrate } from "../classes/migration.js";
import { type Cell, NO_SLOTS } from "../objects/cell.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { Write } from "../objects/write.js";
import { Entries } from "../shells/entries.js";
import { shellOf } from "../shells/shell.js";
import { carryOver } from "./kept-values.js";
import { Run } from "./run.js";
import { Settlement } from "./settlement.js";
import type { Source } from "./source.js";
import { checkField, isStoredIn } from "./strict-fields.js";
import { fingerprint } from "./value-copy.js";

/** No state is equal to one made of these, so an upgraded object is always written. */
const NEVER_STORED = Symbol("never stored");

/**
 * Rewrites objects that older classes stored. An upgrade is a run of its own inside the call that needed the object,
 * and commits by itself, so what a reply saw of it stands even if that call is undone. The upgrades that its hook sets
 * off, by reading other objects, commit with it.
 */
export class Upgrader {
  private readonly outdatedValueMarks: Buffer[];
  private readonly alike = new Map<number, boolean>();
  /** Upgrades that have succeeded, and are in the cache only. */
  readonly finished = new Map<number, Write>();
  private uncommitted: Map<number, Write> | undefined;

  constructor(private readonly space: ObjectSpace & Source) {
    this.outdatedValueMarks = space.schema.outdatedValueLayouts.map(instanceMark);
  }

  isOutdated(cell: Cell, record: StoredRecord): boolean {
    if (record.layout !== cell.type.layout && !this.readsAsCurrent(record.layout, cell)) return true;
    // Searching for the bytes rules most records out without decoding them.
    if (!this.outdatedValueMarks.some((mark) => record.state.includes(mark))) return false;

    return layoutsIn(record.state).some((layout) => this.space.schema.outdatedValueLayouts.includes(layout));
  }

  /** Whether the cache may have a version of the object that the store has not been given. */
  hasUnpublished(id: number): boolean {
    return this.finished.has(id) || this.uncommitted?.has(id) === true;
  }

  upgrade(cell: Cell, fromLayout: number, state: Slots): void {
    const outermost = this.uncommitted === undefined;
    const uncommitted = this.uncommitted ?? new Map<number, Write>();
    const { cache } = this.space;
    this.uncommitted = uncommitted;
    try {
      for (const write of this.writesOf(cell, fromLayout, state)) {
        uncommitted.set(write.id, write);
        cache.setState(cache.cellFor(write.id, write.type.classId), write.state);
      }
      if (outermost) for (const write of uncommitted.values()) this.finished.set(write.id, write);
    } catch (error) {
      for (const { id, type } of uncommitted.values())
        cache.setState(cache.cellFor(id, type.classId), this.finished.get(id)?.state);
      throw error;
    } finally {
      if (outermost) this.uncommitted = undefined;
    }
  }

  private readsAsCurrent(layout: number, { type }: Cell): boolean {
    if (!this.alike.has(layout)) {
      const { catalog } = this.space.schema;
      const hasRoom = type.keeping !== undefined || !hasKeptSlot(layoutAt(catalog, layout));
      this.alike.set(layout, hasRoom && readsAlike(catalog, layout, type.layout));
    }
    return this.alike.get(layout) as boolean;
  }

  private writesOf(cell: Cell, fromLayout: number, state: Slots): Write[] {
    const run = new Run(this.space, true);
    run.begin();
    try {
      run.enter(cell, NO_SLOTS);
      cell.base = new Array(cell.type.slotCount + 1).fill(NEVER_STORED);
      cell.values = cell.type.fields.map(({ entries }) => (entries ? new Entries() : undefined));
      if (cell.type.keeping) cell.values.push(undefined);
      const glimpses = new Glimpses(run, cell);
      cell.upgrading = glimpses.values;
      this.fill(run, cell, fromLayout, state);
      const settlement = Settlement.of(run, undefined, "");
      glimpses.requireFinal();
      if (cell.type.definition.strictFields) this.checkFields(run, cell, fromLayout, state);
      const ownsParts = cell.type.fields.some(({ entries }) => entries);
      const isOwn = ({ id, type }: Write): boolean =>
        id === cell.id || run.numbered?.has(id) === true || (ownsParts && type.definition.part === true);
      const trespass = settlement.writes.find((write) => !isOwn(write));
      if (trespass !== undefined || run.deleted?.has(cell)) throw run.trespass((trespass ?? cell).type.name);
      settlement.accept();
      return settlement.writes;
    } finally {
      cell.upgrading = undefined;
      run.end();
    }
  }

  /** A field that only moved to a newer layout is unchanged. One that holds a value of an earlier version is not. */
  private checkFields(run: Run, cell: Cell, layout: number, state: Slots): void {
    const { schema } = this.space;
    const { catalog } = schema;
    const before = layoutAt(catalog, layout).fields;
    layoutAt(catalog, cell.type.layout).fields.forEach((field, slot) => {
      checkField(cell, slot, (value) => {
        const was = before.findIndex(({ id }) => id === field.id);
        const isConverted =
          state[was] instanceof Packed &&
          layoutsIn(state[was]).some(
            (id) => !sameVersions(layoutAt(catalog, id), layoutAt(catalog, schema.ofLayout(id).layout)),
          );
        return was >= 0 && !isConverted && isStoredIn(run, state, before.length, was, value);
      });
    });
  }

  private fill(run: Run, cell: Cell, layout: number, state: Slots): void {
    const { catalog } = this.space.schema;
    const { fields } = layoutAt(catalog, layout);
    const openAll = (): Map<string, unknown> => {
      const labels = fields.map(({ name }) => `${cell.type.name}.${name}`);
      const slots = state.length > fields.length ? run.openShared(state, labels) : state;
      return new Map(fields.map(({ name, entries }, slot) => [name, open(run, slots[slot], labels[slot], entries)]));
    };
    const values = openAll();
    // Hooks get copies of their own, so that clearing a field does not clear what they are converting.
    const needsCopies = layout !== cell.type.layout && cell.type.prototype.onUpgrade !== undefined;
    const earlier = { layout, values, valuesForHooks: needsCopies ? openAll() : values };
    const { keeping, fields: current } = cell.type;
    if (keeping) cell.values[current.length] = carryOver(run, keeping, earlier, shellOf(cell));
    migrate(catalog, cell.type, earlier, shellOf(cell), (_, value, slot) => {
      cell.values[slot] = value;
    });
  }
}

/** What the upgrades of other objects, in a cycle, read of an object while its own was unfinished. */
class Glimpses {
  /** The object's values, noting each that is read. */
  readonly values: unknown[];

  private readonly seen = new Map<number, { value: unknown; print: string }>();
  private readonly live: unknown[];

  constructor(
    private readonly run: Run,
    private readonly cell: Cell,
  ) {
    this.live = cell.values;
    this.values = new Proxy(this.live, {
      get: (live, key) => {
        const slot = typeof key === "string" ? Number(key) : Number.NaN;
        if (slot in live && !this.seen.has(slot)) this.seen.set(slot, { value: live[slot], print: this.print(slot) });
        return Reflect.get(live, key);
      },
    });
  }

  requireFinal(): void {
    for (const [slot, { value, print }] of this.seen) {
      if (Object.is(value, this.live[slot]) && print === this.print(slot)) continue;
      const { name, fields } = this.cell.type;
      throw new OzoneError(
        "OZONE_SCHEMA",
        `${name}.onUpgrade read an object whose own upgrade read ${name}.${fields[slot]?.name} before it was set. ` +
          "Set that field before reading other objects. The stored objects are untouched.",
      );
    }
  }

  private print(slot: number): string {
    return fingerprint(this.run, [this.live[slot]]);
  }
}

/** Opening a value also upgrades the instances of value classes in it. */
function open(run: Run, slot: unknown, label: string | undefined, entries = false): unknown {
  if (entries)
    return Entries.of((slot as Slots).map((item) => (item instanceof Packed ? run.unpack(item, label) : item)));
  if (slot instanceof Reference) return run.objectAt(slot.id, slot.classId);
  return slot instanceof Packed ? run.unpack(slot, label) : slot;
}
