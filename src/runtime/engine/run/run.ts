import { hasCode, OzoneError } from "../../../errors.js";
import { Packed, Reference, type Root, unpack } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import { type ActiveRun, setActive } from "../shells/active-run.js";
import { Entries } from "../shells/entries.js";
import { remove } from "./copy-and-delete.js";
import { noteAssignment } from "./kept-values.js";
import { unpackedBytes } from "./memory-budget.js";
import { RunCopier } from "./run-copier.js";
import { RunDatabase } from "./run-database.js";
import { RunDecoding } from "./run-decoding.js";
import { Transients } from "./transients.js";
import { Workspace } from "./workspace.js";

/** One execution of one call: its workspace, with the parts that open values and run hooks in it. */
export class Run extends Workspace implements ActiveRun {
  readonly copier: RunCopier = new RunCopier(this);
  readonly decoding: RunDecoding = new RunDecoding(this, true);
  ownDatabase: RunDatabase | undefined = undefined;
  ownTransients: Transients | undefined = undefined;

  get database(): RunDatabase {
    this.ownDatabase ??= new RunDatabase(this);
    return this.ownDatabase;
  }

  get transients(): Transients {
    this.ownTransients ??= new Transients(this, this.copier);
    return this.ownTransients;
  }

  begin(): void {
    setActive(this);
  }

  end(): void {
    setActive(this.outer);
    this.ownTransients?.dropUnkept();
    this.leave();
  }

  openField(cell: Cell, slot: number, value: object): unknown {
    if (!(value instanceof Packed)) {
      if (value instanceof Reference) return this.follow(cell.values, slot, value);
      if (this.readOnlyHook !== undefined) this.transients.watch(cell, slot);
      return value;
    }
    this.readAhead?.noteOpened(value);
    const lent = this.copier.mayLend ? this.copier.lend(cell, value, slot) : undefined;
    if (lent !== undefined) return lent;
    // First, since opening can set off an upgrade, whose run gives back only what has been entered.
    const values = this.ownValues(cell);
    values[slot] = this.copier.open(cell, value, slot);
    return values[slot];
  }

  openEntries(cell: Cell, slot: number): unknown {
    const value = cell.values[slot];
    if (!Array.isArray(value)) return value;
    this.readAhead?.noteOpened(cell);
    const entries = new Entries(value);
    this.ownValues(cell)[slot] = entries;
    return entries;
  }

  assignField(cell: Cell, slot: number, value: unknown): void {
    const { type } = cell;
    if (this.readOnlyHook !== undefined) this.requireWritable(type.fieldLabels[slot] as string);
    if (cell.upgrading && cell !== this.entered[0]) throw this.interrupt(this.trespass(type.name));
    if (typeof value === "string") this.charge(value.length);
    if (type.keeping !== undefined) noteAssignment(this, type.keeping, cell, slot);
    this.ownValues(cell)[slot] = value;
  }

  /** For a run that upgrades an object, which is the first that it entered. */
  trespass(subject: string): OzoneError {
    return new OzoneError(
      "OZONE_READ_ONLY",
      `${this.entered[0]?.type.name}.onUpgrade may only change its own object and new ones, but it changed or ` +
        `deleted a ${subject}. The stored object is untouched.`,
    );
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

  peek(packed: Packed, root: Root): unknown {
    return unpack(packed, this.decoding, root);
  }

  remove(cell: Cell): void {
    remove(this, cell);
  }

  transientsOf(cell: Cell): unknown[] {
    return this.transients.valuesOf(cell);
  }

  activateNewborn(cell: Cell): void {
    this.transients.activateNewborn(cell);
  }

  protected activate(cell: Cell): void {
    this.copier.stopLending();
    this.transients.activate(cell);
  }
}
