import { Copier, canFreeze, type Packed, type Reference, timeIn } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import { CONTAINER_BYTES } from "./memory-budget.js";
import type { Workspace } from "./workspace.js";

/** A result mostly has its loans in the order that they were made, so only the next few are looked at. */
const LOANS_AHEAD = 4;

/** Opens a run's fields from their templates, where they have one. */
export class RunCopier extends Copier {
  /** The run can never commit a write, and its code is known to make none, so it may share frozen values with others. */
  mayLend = false;
  hasLent = false;

  private readonly unfrozen: Packed[] = [];
  private nextLoan = 0;

  constructor(private readonly run: Workspace) {
    super();
  }

  /** For a run that meets transient fields: nobody has checked their hooks, and they outlive the call. */
  stopLending(): void {
    this.mayLend = false;
    if (this.hasLent) throw this.run.interrupt(new Error("The call is run again, with values of its own."));
  }

  open(cell: Cell, packed: Packed, slot: number): unknown {
    const { run, made } = this;
    if (packed.template === undefined) this.grow(cell, packed, () => packed.parse());
    // A packed value remembers one copy, and a run inside another must leave that one alone.
    if (!packed.template || packed.copiedBy === run.number || run.isNested)
      return run.unpack(packed, cell.type.fieldLabels[slot]);
    packed.copiedBy = run.number;
    packed.madeAt = made.length;
    const copy = this.copy(packed.template);
    run.charge(CONTAINER_BYTES * (made.length - packed.madeAt));
    return copy;
  }

  /** A value that its object need not hear of: a frozen one, or else a copy that must stay as it is. */
  lend(cell: Cell, packed: Packed, slot: number): unknown {
    if (packed.copiedBy === this.run.number) return this.made[packed.madeAt];
    if (packed.frozen === undefined) this.run.charge(this.grow(cell, packed, () => this.freeze(packed)));
    const { frozen } = packed;
    if (!packed.template) return undefined;
    this.hasLent = true;
    if (frozen === null || typeof frozen === "number") this.unfrozen.push(packed);
    if (frozen === null) return this.open(cell, packed, slot);
    const loan = typeof frozen === "number" ? new Date(frozen) : (frozen as object);
    packed.copiedBy = this.run.number;
    packed.madeAt = this.made.push(loan) - 1;
    return loan;
  }

  get areLoansIntact(): boolean {
    return this.unfrozen.every((packed) => {
      const loan = this.made[packed.madeAt] as Date;
      if (typeof packed.frozen !== "number") return this.isCopyOf(packed, loan);
      return Object.is(loan.getTime(), packed.frozen) && Object.keys(loan).length === 0;
    });
  }

  /** A loan needs no search for stray properties, since the run does not count unless it is intact. */
  isNextLoan(container: object): boolean {
    const end = this.hasLent ? Math.min(this.made.length, this.nextLoan + LOANS_AHEAD) : 0;
    for (let place = this.nextLoan; place < end; place++) {
      if (this.made[place] !== container) continue;
      this.nextLoan = place + 1;
      return true;
    }
    return false;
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

  private freeze(packed: Packed): void {
    const template = packed.parse();
    if (!template || !canFreeze(template)) {
      packed.frozen = template && timeIn(template);
      return;
    }
    const firstMade = this.made.length;
    const copy = this.copy(template) as object;
    for (const container of this.made.splice(firstMade)) Object.freeze(container);
    packed.frozen = copy;
  }

  /** Gives by how much the change has grown the value. */
  private grow(cell: Cell, packed: Packed, change: () => void): number {
    const { size } = packed;
    change();
    // A private version of an object is not in the cache.
    if (cell.run === undefined || cell.base === cell.state) this.run.space.cache.grow(cell, packed.size - size);
    return packed.size - size;
  }
}
