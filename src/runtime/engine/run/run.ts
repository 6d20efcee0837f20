import { hasCode, OzoneError } from "../../../errors.js";
import { Packed, Reference, type Root, type Slots, unpack } from "../../codec/index.js";
import type { IdSet } from "../../store/index.js";
import type { ObjectType } from "../classes/object-type.js";
import { standIn } from "../classes/schema.js";
import { CELL_BYTES } from "../objects/cache.js";
import { Cell, NO_SLOTS } from "../objects/cell.js";
import { Entries } from "../objects/entries.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { ReadAhead } from "../objects/read-ahead.js";
import { link, shellOf } from "../objects/shell.js";
import { active } from "./active-run.js";
import type { Extras } from "./call-services.js";
import { MemoryBudget, unpackedBytes } from "./memory-budget.js";
import { RunCopier } from "./run-copier.js";
import { RunDatabase } from "./run-database.js";
import { RunDecoding } from "./run-decoding.js";
import { Transients } from "./transients.js";
import type { View } from "./view.js";

let runCount = 0;

/**
 * One execution of one call. It works on private copies, made as it goes, and never changes committed state. So undoing
 * a run is dropping it, and a reference that a method keeps to one of its values leads nowhere afterwards.
 */
export class Run {
  readonly number: number = ++runCount;
  readonly copier: RunCopier = new RunCopier(this);
  /** The stored objects that it has used. */
  readonly touched: Cell[] = [];
  readonly decoding: RunDecoding = new RunDecoding(this);
  /** Made on first need, like the other sets and maps here: most runs need none of them. */
  deleted: Set<Cell> | undefined = undefined;
  /** The newborn objects that have been given an id. */
  numbered: Map<number, Cell> | undefined = undefined;
  newbornCount = 0;
  /** Takes the ids of the objects that its client is told of. */
  held: IdSet | undefined = undefined;
  /** An error that ends the run even if a method catches it. */
  interruption: { readonly error: unknown } | undefined = undefined;
  /** The hook under way, if it is one that cannot change stored state. */
  readOnlyHook: string | undefined = undefined;
  ownDatabase: RunDatabase | undefined = undefined;
  ownTransients: Transients | undefined = undefined;
  ownExtras: Extras | undefined = undefined;

  private readonly budget: MemoryBudget;
  private readonly readAhead: ReadAhead | undefined;
  private readonly outer: Run | null = active.run;
  /** What the runs around this one had in the cells that it touches. */
  private borrowed: Pick<Cell, "run" | "base" | "values">[] | undefined = undefined;

  /** @param isolated It neither uses nor leaves transient state. */
  constructor(
    readonly space: ObjectSpace,
    readonly isolated = false,
    readonly view?: View,
  ) {
    this.budget = new MemoryBudget(space.maxCallSize, this.touched);
    this.readAhead = space.newReadAhead();
  }

  get isNested(): boolean {
    return this.outer !== null;
  }

  get database(): RunDatabase {
    this.ownDatabase ??= new RunDatabase(this);
    return this.ownDatabase;
  }

  get transients(): Transients {
    this.ownTransients ??= new Transients(this);
    return this.ownTransients;
  }

  get extras(): Extras {
    this.ownExtras ??= { states: new WeakMap(), kept: [], lastWork: [], bypassesCache: false };
    return this.ownExtras;
  }

  begin(): void {
    active.run = this;
  }

  end(): void {
    active.run = this.outer;
    this.ownTransients?.dropUnkept();
    const { touched, borrowed } = this;
    for (let index = 0; index < touched.length; index++) {
      const cell = touched[index] as Cell;
      const before = borrowed?.[index];
      cell.run = before?.run;
      cell.base = before?.base ?? NO_SLOTS;
      cell.values = before?.values ?? NO_SLOTS;
    }
  }

  /** Makes a stored object's fields usable, and gives its current cell. */
  touch(cell: Cell): Cell {
    const { state, type } = cell;
    // A cell that has a state is in the cache, and is neither newborn nor being upgraded.
    const isRoutine = state && cell.run === undefined && this.view === undefined && type.schema === this.space.schema;
    if (!isRoutine || type.activates || this.deleted !== undefined) return this.touchWithCare(cell);
    this.use(cell);
    this.enter(cell, state);
    return cell;
  }

  private touchWithCare(given: Cell): Cell {
    const cell = this.current(given);
    if (cell.run === this) return cell;
    const state = this.stateOf(cell);
    if (state === null) {
      throw new OzoneError("OZONE_NOT_FOUND", `${cell.label} has been deleted, or the call that made it was undone.`);
    }
    this.enter(cell, state);
    if (cell.type.activates && !cell.upgrading) this.transients.activate(cell);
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

  /** The state that this run starts from, or `null` if the object is gone. */
  stateOf(cell: Cell): Slots | null {
    if (this.deleted?.has(cell)) return null;
    if (cell.upgrading) return cell.upgrading;
    try {
      const own = this.view?.stateOf(cell);
      const state = own === undefined ? this.space.stateOf(cell, this.readAhead) : own;
      this.use(cell);
      return state;
    } catch (error) {
      throw this.interrupt(error);
    }
  }

  private use(cell: Cell): void {
    if (cell.usedBy === this.number) return;
    this.space.sharing?.noteRead(cell.id);
    this.charge(cell.size, cell);
    cell.usedBy = this.number;
  }

  enter(cell: Cell, state: Slots): void {
    if (cell.run !== undefined) {
      this.borrowed ??= [];
      this.borrowed[this.touched.length] = { run: cell.run, base: cell.base, values: cell.values };
    }
    this.touched.push(cell);
    cell.base = state;
    cell.values = state.length > cell.type.slotCount ? this.openShared(state, cell.type.fieldLabels) : state;
    cell.run = this;
  }

  /** Fields that share structure are stored together in one more slot, and must be opened together. */
  openShared(state: Slots, labels?: readonly string[]): unknown[] {
    const values = state.slice(0, -1);
    this.readAhead?.noteOpened(state.at(-1) as Packed);
    const root = labels && ((step: string): string => labels[Number(/\d+/.exec(step))] ?? "A field");
    for (const [slot, value] of this.unpack(state.at(-1) as Packed, root) as Map<number, unknown>) values[slot] = value;
    return values;
  }

  openField(cell: Cell, slot: number, value: object): unknown {
    if (!(value instanceof Packed)) {
      if (value instanceof Reference) return this.follow(cell.values, slot, value);
      if (this.readOnlyHook !== undefined) this.transients.watch(cell, slot);
      return value;
    }
    this.readAhead?.noteOpened(value);
    const opened = this.copier.open(cell, value, slot);
    ownValues(cell)[slot] = opened;
    return opened;
  }

  openEntries(cell: Cell, slot: number): unknown {
    const value = cell.values[slot];
    if (!Array.isArray(value)) return value;
    this.readAhead?.noteOpened(cell);
    const entries = new Entries(value);
    ownValues(cell)[slot] = entries;
    return entries;
  }

  assignField(cell: Cell, slot: number, value: unknown): void {
    if (this.readOnlyHook !== undefined) this.requireWritable(cell.type.fieldLabels[slot] as string);
    if (cell.upgrading && cell !== this.touched[0]) throw this.interrupt(this.trespass(cell.type.name));
    if (typeof value === "string") this.charge(value.length);
    cell.type.keeping?.noteAssignment(this, cell, slot);
    ownValues(cell)[slot] = value;
  }

  requireWritable(subject: string): void {
    if (this.readOnlyHook === undefined) return;
    const message = `${this.readOnlyHook} cannot change stored state, but changed ${subject}. Use @transient fields.`;
    throw this.interrupt(new OzoneError("OZONE_READ_ONLY", message));
  }

  /** For a run that upgrades an object, which is the first that it touched. */
  trespass(subject: string): OzoneError {
    return new OzoneError(
      "OZONE_READ_ONLY",
      `${this.touched[0]?.type.name}.onUpgrade may only change its own object and new ones, but it changed or ` +
        `deleted a ${subject}. The stored object is untouched.`,
    );
  }

  /** The object that a slot refers to. The slot is left pointing at its cell, which means the same and saves a lookup. */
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
    const type = this.view?.typeAt(id);
    try {
      return type === undefined ? this.space.locate(id) : this.space.cache.cellFor(id, type.classId);
    } catch (error) {
      throw this.interrupt(error);
    }
  }

  unpack(packed: Packed, root?: Root): unknown {
    this.charge(unpackedBytes(packed));
    try {
      return unpack(packed, this.decoding, root);
    } catch (error) {
      // A codec has failed, perhaps with its object half entered.
      throw hasCode(error, "OZONE_UNSTORABLE") ? this.interrupt(error) : error;
    }
  }

  /** Takes in an object that `new` is making. It stays an ordinary instance until the run ends. */
  adopt(instance: object): ObjectType {
    const type =
      this.space.schema.typeOf(instance) ?? standIn(Object.getPrototypeOf(instance).constructor.name, "object");
    const cell = new Cell(0, type);
    cell.object = instance;
    cell.newborn = true;
    cell.run = this;
    link(instance, cell);
    this.newbornCount++;
    this.charge(CELL_BYTES);
    return type;
  }

  idOf(cell: Cell): number {
    if (this.current(cell).id !== 0) return cell.id;
    cell.id = this.allocateId(cell.classId);
    this.numbered ??= new Map();
    this.numbered.set(cell.id, cell);
    return cell.id;
  }

  allocateId(classId: number): number {
    return this.view?.allocateId(classId) ?? this.space.store.allocateId();
  }

  charge(bytes: number, cell?: Cell): void {
    const refusal = this.budget.charge(bytes, cell);
    if (refusal !== undefined) throw this.interrupt(refusal);
  }

  /** Dooms the run, and gives the error to throw. */
  interrupt(error: unknown): unknown {
    this.interruption ??= { error };
    return error;
  }
}

function ownValues(cell: Cell): unknown[] {
  if (cell.values === cell.base) cell.values = cell.base.slice();
  return cell.values;
}
