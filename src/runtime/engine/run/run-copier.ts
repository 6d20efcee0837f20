import { Copier, canFreeze, type Packed, type Reference, type Template } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import { CONTAINER_BYTES } from "./memory-budget.js";
import type { Workspace } from "./workspace.js";

/** Opens a run's fields from their templates, where they have one. */
export class RunCopier extends Copier {
  /** The run can never commit a write, so no change to a value can be lost, and it may share frozen ones with others. */
  mayLend = false;
  hasLent = false;
  /** What it has lent, if any class has transient fields that might lead there. */
  lent: Set<object> | undefined = undefined;

  constructor(private readonly run: Workspace) {
    super();
  }

  open(cell: Cell, packed: Packed, slot: number): unknown {
    const { run, made } = this;
    const template = this.templateOf(cell, packed);
    // A packed value remembers one copy, and a run inside another must leave that one alone.
    if (!template || packed.copiedBy === run.number || run.isNested)
      return run.unpack(packed, cell.type.fieldLabels[slot]);
    packed.copiedBy = run.number;
    packed.firstMade = made.length;
    const copy = this.copy(template);
    run.charge(CONTAINER_BYTES * (made.length - packed.firstMade));
    return copy;
  }

  startLending(): void {
    this.mayLend = true;
    if (this.run.space.schema.hasTransients) this.lent = new Set();
  }

  /** Gives `undefined` for a value that cannot be frozen. */
  lend(cell: Cell, packed: Packed): object | undefined {
    const frozen = packed.frozen ?? this.freeze(cell, packed);
    if (frozen === undefined) return undefined;
    this.hasLent = true;
    this.lent?.add(frozen);
    return frozen;
  }

  /** Whether the value is this run's copy of that packed value, and has not been changed in any way. */
  isCopyOf(packed: Packed, value: unknown): boolean {
    return (
      packed.copiedBy === this.run.number &&
      !!packed.template &&
      this.isUnchanged(packed.template, value, packed.firstMade)
    );
  }

  protected follow(members: unknown[], index: number, reference: Reference): object {
    return this.run.follow(members, index, reference);
  }

  protected followed(reference: Reference): object | undefined {
    return (reference as Cell).object;
  }

  private freeze(cell: Cell, packed: Packed): object | undefined {
    const template = this.templateOf(cell, packed);
    if (!template || !canFreeze(template)) return undefined;
    const [{ size }, firstMade] = [packed, this.made.length];
    const copy = this.copy(template) as object;
    for (const container of this.made.splice(firstMade)) Object.freeze(container);
    packed.frozen = copy;
    this.noteGrowth(cell, packed.size - size);
    this.run.charge(packed.size - size);
    return copy;
  }

  private templateOf(cell: Cell, packed: Packed): Template | null {
    if (packed.template !== undefined) return packed.template;
    const { size } = packed;
    const template = packed.parse();
    this.noteGrowth(cell, packed.size - size);
    return template;
  }

  private noteGrowth(cell: Cell, bytes: number): void {
    // A private version of an object is not in the cache.
    if (cell.run === undefined || cell.base === cell.state) this.run.space.cache.grow(cell, bytes);
  }
}
