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

  private readonly unfrozen: Packed[] = [];

  constructor(private readonly run: Workspace) {
    super();
  }

  open(cell: Cell, packed: Packed, slot: number): unknown {
    const template = this.templateOf(cell, packed);
    // A packed value remembers one copy, and a run inside another must leave that one alone.
    if (template && packed.copiedBy !== this.run.number && !this.run.isNested) return this.copyOf(packed, template);
    return this.run.unpack(packed, cell.type.fieldLabels[slot]);
  }

  startLending(): void {
    this.mayLend = !this.run.isNested;
    if (this.run.space.schema.hasTransients) this.lent = new Set();
  }

  /** A value that its object need not hear of: a frozen one, or else a copy that must stay as it is. */
  lend(cell: Cell, packed: Packed): object | undefined {
    if (packed.frozen === undefined) this.freeze(cell, packed);
    const { frozen, template } = packed;
    if (!template) return undefined;
    this.hasLent = true;
    if (frozen) {
      this.lent?.add(frozen);
      return frozen;
    }
    if (packed.copiedBy === this.run.number) return this.made[packed.madeAt];
    this.unfrozen.push(packed);
    return this.copyOf(packed, template);
  }

  get areLoansIntact(): boolean {
    return this.unfrozen.every((packed) => this.isCopyOf(packed, this.made[packed.madeAt]));
  }

  /** Whether the value is this run's copy of that packed value, and has not been changed in any way. */
  isCopyOf(packed: Packed, value: unknown): boolean {
    return (
      packed.copiedBy === this.run.number &&
      !!packed.template &&
      this.isUnchanged(packed.template, value, packed.madeAt)
    );
  }

  protected follow(members: unknown[], index: number, reference: Reference): object {
    return this.run.follow(members, index, reference);
  }

  protected followed(reference: Reference): object | undefined {
    return (reference as Cell).object;
  }

  private copyOf(packed: Packed, template: Template): object {
    packed.copiedBy = this.run.number;
    packed.madeAt = this.made.length;
    const copy = this.copy(template) as object;
    this.run.charge(CONTAINER_BYTES * (this.made.length - packed.madeAt));
    return copy;
  }

  private freeze(cell: Cell, packed: Packed): void {
    const template = this.templateOf(cell, packed);
    packed.frozen = null;
    if (!template || !canFreeze(template)) return;
    const [{ size }, firstMade] = [packed, this.made.length];
    const copy = this.copy(template) as object;
    for (const container of this.made.splice(firstMade)) Object.freeze(container);
    packed.frozen = copy;
    this.noteGrowth(cell, packed.size - size);
    this.run.charge(packed.size - size);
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
