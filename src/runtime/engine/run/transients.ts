import { builtinTagOf } from "../../codec/index.js";
import type { Hooks } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { cellOf, shellOf } from "../objects/shell.js";
import type { Run } from "./run.js";
import { RunEncoding } from "./run-encoding.js";
import { fieldValues, StateCapture, sameSlot } from "./state-capture.js";
import { fingerprint } from "./value-copy.js";

/** A run's transient fields, and the hooks that look after them. A run that is undone takes them with it. */
export class Transients {
  private readonly byCell = new Map<Cell, unknown[]>();
  /** The objects whose transient fields the run has used, and so may have changed. */
  private readonly used = new Set<Cell>();

  /** The live values that the hook under way has read, as they were then. */
  private watched = new Map<object, { readonly label: string; readonly print: string }>();

  constructor(private readonly run: Run) {}

  valuesOf(cell: Cell): unknown[] {
    this.used.add(cell);
    return this.byCell.get(cell) ?? this.initialize(cell);
  }

  /** Takes over what an earlier run left, or else builds it with `onActivate`. */
  activate(cell: Cell): void {
    const left = this.run.isolated ? undefined : cell.transients;
    if (left !== undefined) cell.transients = undefined;
    const { cache, sharing } = this.run.space;
    const isValid = left !== undefined && cell.transientsEpoch >= cache.firstValidEpoch;
    if (isValid && (cell.transientsEpoch === cache.epoch || !left.some(isObject))) {
      sharing?.noteReadOfAll();
      this.byCell.set(cell, left);
      return;
    }
    this.initialize(cell);
    if (cell.type.prototype.onActivate) this.runHook(cell, "onActivate", () => undefined);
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
    this.runHook(cell, "onPassivate", () => undefined);
  }

  collectNewborn(cell: Cell): void {
    const values = cell.type.transients.map(({ name }) => Reflect.get(cell.object as object, name));
    this.byCell.set(cell, values);
    this.used.add(cell);
  }

  /**
   * Leaves transient state for later runs, unless it leads to something that ends with this one: a newborn object, or
   * a copy of stored values. A later change through such an alias would not be saved.
   */
  keep(encoded: readonly (readonly object[])[]): void {
    const { made } = this.run.copier;
    let copies: Set<object> | undefined;
    const endsWithRun = encoded.length > 0 || made.length > 0 || this.run.newbornCount > 0;
    for (const [cell, values] of this.byCell) {
      if (endsWithRun && this.used.has(cell) && values.some(isObject)) {
        copies ??= new Set([...made, ...encoded.flat()].map(memoryOf));
        if (this.mayLeadTo(values, copies)) continue;
      }
      cell.transients = values;
      cell.transientsEpoch = this.run.space.cache.epoch;
    }
  }

  private mayLeadTo(values: unknown[], copies: ReadonlySet<object>): boolean {
    const found = new Set<object>(values.filter(isObject));
    for (const value of found) {
      const cell = cellOf(value);
      if (cell?.newborn || copies.has(memoryOf(value))) return true;
      if (cell !== undefined || ArrayBuffer.isView(value)) continue;
      // A closure or an instance of an unknown class could hide anything.
      if (builtinTagOf(value) === undefined && this.run.space.schema.typeOf(value) === undefined) return true;
      const members = value instanceof Map ? [...value].flat() : value instanceof Set ? value : Object.values(value);
      for (const member of members) if (isObject(member)) found.add(member);
    }
    return false;
  }

  private initialize(cell: Cell): unknown[] {
    const values = cell.type.transients.map((field) => field.initial?.());
    this.byCell.set(cell, values);
    return values;
  }

  /** Runs a hook that may not change stored state. Any failure dooms the run, as the object is then half made. */
  private runHook(cell: Cell, hook: "onActivate" | "onPassivate", check: () => void): void {
    const { run } = this;
    const outerHook = run.readOnlyHook;
    const firstTouched = cell.newborn ? run.touched.length : run.touched.length - 1;
    const outerWatched = this.watched;
    this.watched = new Map();
    run.readOnlyHook = `${cell.type.name}.${hook}`;
    try {
      (shellOf(cell) as Hooks)[hook]?.();
      check();
      for (const [value, { label, print }] of this.watched) {
        if (fingerprint(run, [value]) !== print) run.requireWritable(label);
      }
      for (const touched of run.touched.slice(firstTouched)) this.requireUnchanged(touched);
    } catch (error) {
      throw run.interrupt(error);
    } finally {
      run.readOnlyHook = outerHook;
      this.watched = outerWatched;
    }
  }

  private requireUnchanged(cell: Cell): void {
    const state = new StateCapture(new RunEncoding(this.run), this.run).stateOf(cell);
    if (state === cell.base) return;
    const field = cell.type.fields.find((_, slot) => !sameSlot(state[slot], cell.base[slot]));
    this.run.requireWritable(field ? `${cell.type.name}.${field.name}` : cell.label);
  }
}

/** Views of one buffer are aliases of each other. */
function memoryOf(value: object): object {
  return ArrayBuffer.isView(value) ? value.buffer : value;
}

function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}
