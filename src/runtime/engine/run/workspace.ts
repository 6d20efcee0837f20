import { OzoneError } from "../../../errors.js";
import { unboxed } from "../../../hidden-classes.js";
import type { Kept } from "../../catalog/index.js";
import type { Packed, Reference, Root, Slots } from "../../codec/index.js";
import type { IdSet } from "../../store/index.js";
import type { ObjectType } from "../classes/object-type.js";
import { CELL_BYTES } from "../objects/cache.js";
import { Cell, NO_SLOTS } from "../objects/cell.js";
import { link } from "../objects/link.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { Reads } from "../objects/observers.js";
import type { ReadAhead } from "../objects/read-ahead.js";
import { type ActiveRun, active, type Extras } from "../shells/active-run.js";
import { shellOf } from "../shells/shell.js";
import { MemoryBudget } from "./memory-budget.js";
import type { Source } from "./source.js";

let runCount = 0;

/** A run enters an object that is larger, so that the budget can tell its one large object. */
const MAX_UNENTERED_BYTES = 2048;

/**
 * The objects that one run has in hand. It works on private copies, made as it goes, and never changes committed state.
 * So undoing a run is dropping it, and a reference that a method keeps to one of its values leads nowhere afterwards.
 */
export abstract class Workspace {
  readonly number: number = ++runCount;
  readonly space: ObjectSpace;
  /** The stored objects that it has entered, among them all that it may have changed. */
  readonly entered: Cell[] = [];
  /** It enters every object that it uses. */
  entersAll: boolean;
  /** Made on first need, like the other sets and maps here: most runs need none of them. */
  deleted: Set<Cell> | undefined = undefined;
  /** The newborn objects that have been given an id. */
  numbered: Map<number, Cell> | undefined = undefined;
  /** The values of removed fields that instances of value classes were stored with. */
  keptValues: WeakMap<object, Kept> | undefined = undefined;
  newbornCount = 0;
  /** Takes the ids of the objects that its client is told of. */
  held: IdSet | undefined = undefined;
  /** An error that ends the run even if a method catches it. */
  interruption: { readonly error: unknown } | undefined = undefined;
  readOnlyHook: string | undefined = undefined;
  ownExtras: Extras | undefined = undefined;

  protected readonly readAhead: ReadAhead | undefined;
  protected readonly outer: ActiveRun | null = active.run;
  private readonly reads: Reads | undefined;
  private readonly budget: MemoryBudget;
  /** What the runs around this one had in the cells that it enters. */
  private borrowed: Pick<Cell, "run" | "base" | "values">[] | undefined = undefined;

  /** @param isolated It neither uses nor leaves transient state. */
  constructor(
    readonly source: Source,
    readonly isolated: boolean,
  ) {
    this.space = source.space;
    this.reads = source.reads;
    this.entersAll = isolated;
    this.budget = new MemoryBudget(this.space.maxCallSize, this.entered);
    this.readAhead = this.space.newReadAhead();
  }

  abstract openField(cell: Cell, slot: number, value: object): unknown;
  abstract unpack(packed: Packed, root?: Root): unknown;
  /** Gives an object that has just been entered its transient state. */
  protected abstract activate(cell: Cell): void;

  get isNested(): boolean {
    return this.outer !== null;
  }

  get extras(): Extras {
    this.ownExtras ??= { states: new WeakMap(), kept: [], lastWork: [], bypassesCache: false };
    return this.ownExtras;
  }

  /** Gives the cells back. */
  protected leave(): void {
    const { entered, borrowed } = this;
    for (let index = 0; index < entered.length; index++) {
      const cell = entered[index] as Cell;
      const before = borrowed?.[index];
      cell.run = before?.run;
      cell.base = before?.base ?? NO_SLOTS;
      cell.values = before?.values ?? NO_SLOTS;
    }
  }

  /** Most objects are only read, for which the run needs nothing of its own: it looks at their committed state. */
  touch(cell: Cell): Cell {
    const { state, type } = cell;
    // A cell that has a state is in the cache, and is neither newborn nor being upgraded.
    const isRoutine = state && cell.run === undefined && type.schema === this.space.schema && !type.activates;
    if (!isRoutine || this.entersAll || cell.size > MAX_UNENTERED_BYTES || state.length > type.slotCount)
      return this.touchWithCare(cell);
    if (cell.usedBy !== this.number) {
      this.reads?.noteRead(cell.id);
      this.use(cell);
    }
    cell.values = state;
    cell.readyFor = this.number;
    return cell;
  }

  private touchWithCare(given: Cell): Cell {
    const cell = this.current(given);
    if (cell.run === this) {
      cell.readyFor = this.number;
      return cell;
    }
    const state = this.stateOf(cell);
    if (state === null) {
      throw new OzoneError("OZONE_NOT_FOUND", `${cell.label} has been deleted, or the call that made it was undone.`);
    }
    this.enter(cell, state);
    if (cell.type.activates && !cell.upgrading) this.activate(cell);
    return cell;
  }

  /** The cell that stands for the same object in this run. */
  current(cell: Cell): Cell {
    if (!this.owns(cell)) {
      throw new OzoneError("OZONE_BAD_ARGUMENT", `${cell.label} belongs to another database, or to another call.`);
    }
    return cell.retired ? this.space.cache.cellFor(cell.id, cell.classId) : cell;
  }

  owns(cell: Cell): boolean {
    if (cell.newborn) return cell.run === this || this.deleted?.has(cell) === true;
    return cell.type.schema === this.space.schema;
  }

  isGone(cell: Cell): boolean {
    return cell.run !== this && this.stateOf(this.current(cell)) === null;
  }

  /** The state that this run starts from, or `null` if the object is gone. */
  stateOf(cell: Cell): Slots | null {
    if (this.deleted?.has(cell)) return null;
    if (cell.upgrading) return cell.upgrading;
    try {
      const isFirstUse = cell.usedBy !== this.number;
      if (isFirstUse) this.reads?.noteRead(cell.id);
      const state = this.source.stateOf(cell, this.readAhead);
      if (isFirstUse) this.use(cell);
      return state;
    } catch (error) {
      throw this.interrupt(error);
    }
  }

  private use(cell: Cell): void {
    this.charge(cell.size, cell);
    cell.usedBy = this.number;
  }

  enter(cell: Cell, state: Slots): void {
    if (cell.run !== undefined) {
      this.borrowed ??= [];
      this.borrowed[this.entered.length] = { run: cell.run, base: cell.base, values: cell.values };
    }
    this.entered.push(cell);
    cell.base = state;
    cell.values = state.length > cell.type.slotCount ? this.openShared(state, cell.type.fieldLabels) : state;
    cell.run = this;
    cell.readyFor = this.number;
  }

  /** The values of an object that has been touched, to put live ones among. */
  protected ownValues(cell: Cell): unknown[] {
    if (cell.run !== this) this.enter(cell, cell.values);
    if (cell.values === cell.base) cell.values = cell.base.slice();
    return cell.values;
  }

  /** Fields that share structure are stored together in one more slot, and must be opened together. */
  openShared(state: Slots, labels?: readonly string[]): unknown[] {
    const values = state.slice(0, -1);
    this.readAhead?.noteOpened(state.at(-1) as Packed);
    const root = labels && ((step: string): string => labels[Number(/\d+/.exec(step))] ?? "A field");
    for (const [slot, value] of this.unpack(state.at(-1) as Packed, root) as Map<number, unknown>) values[slot] = value;
    return values;
  }

  requireWritable(subject: string): void {
    if (this.readOnlyHook === undefined) return;
    const message = `${this.readOnlyHook} cannot change stored state, but changed ${subject}. Use @transient fields.`;
    throw this.interrupt(new OzoneError("OZONE_READ_ONLY", message));
  }

  follow(slots: Slots, index: number, reference: Reference): object {
    // Only a cell that is still in the cache has an object.
    const { object } = reference as Partial<Cell>;
    if (object !== undefined) return object;
    // A shell counts for nothing, but millions of them fill the heap.
    this.charge(0);
    const cell = this.space.cache.cellFor(reference.id, reference.classId);
    slots[index] = cell;
    return shellOf(cell);
  }

  objectAt(id: number, classId: number): object {
    this.charge(0);
    return shellOf(this.numbered?.get(id) ?? this.space.cache.cellFor(id, classId));
  }

  /** The object with that id, if there is one that users may hold. */
  find(id: number): Cell | undefined {
    const cell = this.numbered?.get(id) ?? this.locate(id);
    if (cell === undefined || cell.type.kind !== "object" || this.deleted?.has(cell)) return undefined;
    return cell.run === this || this.stateOf(cell) !== null ? cell : undefined;
  }

  private locate(id: number): Cell | undefined {
    try {
      this.reads?.noteRead(id);
      return this.source.locate(id);
    } catch (error) {
      throw this.interrupt(error);
    }
  }

  adopt(instance: object): ObjectType {
    const { schema } = this.space;
    const type = schema.typeOf(instance) ?? schema.standIn(Object.getPrototypeOf(instance).constructor.name, "object");
    const cell = new Cell(0, type);
    cell.object = instance;
    cell.newborn = true;
    cell.run = this;
    cell.readyFor = this.number;
    link(instance, cell);
    this.newbornCount++;
    this.charge(CELL_BYTES);
    return type;
  }

  idOf(cell: Cell): number {
    if (this.current(cell).id !== 0) return cell.id;
    cell.id = unboxed(this.source.allocateId(cell.classId));
    this.numbered ??= new Map();
    this.numbered.set(cell.id, cell);
    return cell.id;
  }

  charge(bytes: number, cell?: Cell): void {
    const refusal = this.budget.charge(bytes, cell);
    if (refusal !== undefined) throw this.interrupt(refusal);
  }

  interrupt(error: unknown): unknown {
    this.interruption ??= { error };
    return error;
  }
}
