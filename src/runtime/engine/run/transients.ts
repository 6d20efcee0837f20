import { types } from "node:util";
import { builtinTagOf } from "../../codec/index.js";
import type { Hooks } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { Cohort } from "../objects/cohort.js";
import { cellOf } from "../objects/link.js";
import { codecOf } from "../shells/call-services.js";
import { shellOf } from "../shells/shell.js";
import type { RunCopier } from "./run-copier.js";
import { RunEncoding } from "./run-encoding.js";
import { fieldValues, StateCapture, sameSlot } from "./state-capture.js";
import { fingerprint } from "./value-copy.js";
import type { Workspace } from "./workspace.js";

/** A run's transient fields, and the hooks that look after them. A run that is undone takes them with it. */
export class Transients {
  private readonly byCell = new Map<Cell, unknown[]>();
  /** The objects whose transient fields the run has used, and so may have changed. */
  readonly used: Set<Cell> = new Set();
  /** The values as `onActivate` left them, where it ran in this run. */
  private readonly built = new Map<Cell, unknown[]>();

  /** The live values that the hook under way has read, as they were then. */
  private watched = new Map<object, { readonly label: string; readonly print: string }>();

  constructor(
    private readonly run: Workspace,
    private readonly copier: RunCopier,
  ) {}

  valuesOf(cell: Cell): unknown[] {
    this.used.add(cell);
    return this.byCell.get(cell) ?? this.initialize(cell);
  }

  /** Takes over what an earlier run left, or else builds it with `onActivate`. */
  activate(cell: Cell): void {
    const { isolated, source, space } = this.run;
    if (!isolated) {
      const left = cell.transients;
      cell.transients = undefined;
      if (left !== undefined && cell.cohort?.lastsIn(space.cache.transientsEpoch)) {
        source.reads?.noteReadOfAll?.();
        this.byCell.set(cell, left);
        return;
      }
      cell.cohort = undefined;
    }
    const values = this.initialize(cell);
    if (cell.type.prototype.onActivate === undefined) return;
    this.runHook(cell, "onActivate", () => undefined);
    this.built.set(cell, [...values]);
  }

  activateNewborn(cell: Cell): void {
    // A collection's entries refuse a hook's changes by themselves, and may still get those of the constructor.
    const isPlain = (_: unknown, slot: number): boolean => !cell.type.fields[slot]?.entries;
    const print = (): string => fingerprint(this.run, fieldValues(cell).filter(isPlain));
    const before = print();
    this.runHook(cell, "onActivate", () => {
      if (print() !== before) this.run.requireWritable("one of its fields");
    });
  }

  /** Notes a value that the call had already opened, so that a hook's change to it is told from the call's own. */
  watch(cell: Cell, slot: number): void {
    const value = cell.values[slot] as object;
    if (this.watched.has(value)) return;
    const label = cell.type.fieldLabels[slot] as string;
    this.watched.set(value, { label, print: fingerprint(this.run, [value]) });
  }

  passivate(cell: Cell): void {
    this.byCell.set(cell, cell.transients as unknown[]);
    this.run.enter(cell, cell.state as unknown[]);
    try {
      this.runHook(cell, "onPassivate", () => undefined);
    } finally {
      // What the hook did to the transient fields of others reached only this run's.
      if ([...this.used].some((each) => each !== cell)) this.run.space.cache.dropTransients();
    }
  }

  collectNewborn(cell: Cell): void {
    const values = cell.type.transients.map(({ name }) => Reflect.get(cell.object as object, name));
    this.byCell.set(cell, values);
    this.used.add(cell);
  }

  /**
   * Leaves transient state for later runs, unless it leads to something that ends with this one: a new object that
   * is not stored, or a copy of stored values. A later change through such an alias would not be saved.
   */
  keep(encoded: readonly (readonly object[])[]): void {
    const { made } = this.copier;
    let copies: Set<object> | undefined;
    const endsWithRun = encoded.length > 0 || made.length > 0 || this.run.newbornCount > 0;
    let together: Cohort | undefined;
    let isBroken = false;
    for (const [cell, values] of this.byCell) {
      const isUsed = this.used.has(cell);
      cell.cohort ??= new Cohort(this.run.space.cache.transientsEpoch);
      if (isUsed) cell.cohort = together = together?.join(cell.cohort) ?? cell.cohort;
      if (endsWithRun && isUsed && values.some(isObject)) {
        copies ??= new Set([...made, ...encoded.flat().flatMap(withInnerState)].map(memoryOf));
        if (this.mayLeadTo(values, copies)) {
          cell.cohort = undefined;
          isBroken ||= !this.isMereIndex(cell, values, copies);
          continue;
        }
      }
      cell.transients = values;
    }
    if (isBroken) together?.drop();
    this.byCell.clear();
  }

  /** For the end of a run: if it was undone, the state that it took over is gone. */
  dropUnkept(): void {
    if (!this.run.isolated) for (const cell of this.byCell.keys()) cell.cohort?.drop();
  }

  /** Whether it holds only the ways into stored values that `onActivate` made, and will make again. */
  private isMereIndex(cell: Cell, values: unknown[], copies: ReadonlySet<object>): boolean {
    const isAsBuilt = (value: unknown, slot: number): boolean =>
      Object.is(value, values[slot]) && (!isObject(value) || this.mayLeadTo([value], copies, false));
    return this.built.get(cell)?.every(isAsBuilt) === true;
  }

  private mayLeadTo(values: unknown[], copies: ReadonlySet<object>, ifHidden = true): boolean {
    const found = new Set<object>(values.filter(isObject));
    for (const value of found) {
      const cell = cellOf(value);
      if (cell ? cell.newborn || (!cell.retired && cell.object !== value) : copies.has(memoryOf(value))) return true;
      if (cell !== undefined || ArrayBuffer.isView(value)) continue;
      const codec = codecOf(value);
      if (codec !== undefined) {
        const data = codec.peek(value);
        if (isObject(data)) found.add(data);
        continue;
      }
      // A closure or an instance of an unknown class could hide anything.
      if (builtinTagOf(value) === undefined && this.run.space.schema.typeOf(value) === undefined) return ifHidden;
      for (const member of membersOf(value)) if (isObject(member)) found.add(member);
    }
    return false;
  }

  private initialize(cell: Cell): unknown[] {
    const values = cell.type.transients.map((field) => field.initial?.(shellOf(cell)));
    this.byCell.set(cell, values);
    return values;
  }

  /** Runs a hook that may not change stored state. Any failure dooms the run, as the object is then half made. */
  private runHook(cell: Cell, hook: "onActivate" | "onPassivate", check: () => void): void {
    const { run } = this;
    const outerHook = run.readOnlyHook;
    const firstEntered = cell.newborn ? run.entered.length : run.entered.length - 1;
    const outerWatched = this.watched;
    this.watched = new Map();
    run.readOnlyHook = `${cell.type.name}.${hook}`;
    try {
      (shellOf(cell) as Hooks)[hook]?.();
      check();
      for (const [value, { label, print }] of this.watched) {
        if (fingerprint(run, [value]) !== print) run.requireWritable(label);
      }
      for (const entered of run.entered.slice(firstEntered)) this.requireUnchanged(entered);
    } catch (error) {
      throw run.interrupt(error);
    } finally {
      run.readOnlyHook = outerHook;
      this.watched = outerWatched;
    }
  }

  private requireUnchanged(cell: Cell): void {
    const state = new StateCapture(new RunEncoding(this.run), this.run, this.copier).stateOf(cell);
    if (state === cell.base) return;
    const field = cell.type.fields.find((_, slot) => !sameSlot(state[slot], cell.base[slot]));
    this.run.requireWritable(field ? `${cell.type.name}.${field.name}` : cell.label);
  }
}

function membersOf(value: object): Iterable<unknown> {
  return types.isMap(value) ? [...value].flat() : types.isSet(value) ? value : Object.values(value);
}

/** What a codec's value holds ends with the run too, though only its data was encoded. */
function withInnerState(value: object): object[] {
  if (codecOf(value) === undefined) return [value];
  const found = new Set([value]);
  for (const each of found) {
    if (ArrayBuffer.isView(each)) continue;
    for (const member of membersOf(each))
      if (typeof member === "object" && member && !cellOf(member)) found.add(member);
  }
  return [...found];
}

/** Views of one buffer are aliases of each other. */
function memoryOf(value: object): object {
  return ArrayBuffer.isView(value) ? value.buffer : value;
}

function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}
