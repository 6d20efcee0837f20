import { Copier, type Packed, parseTemplate, type Reference } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import { CONTAINER_BYTES } from "./memory-budget.js";
import type { Run } from "./run.js";

/** Opens a run's fields from their templates, where they have one. */
export class RunCopier extends Copier {
  constructor(private readonly run: Run) {
    super();
  }

  open(cell: Cell, packed: Packed, slot: number): unknown {
    const { run, made } = this;
    if (packed.template === undefined) {
      const bytes = parseTemplate(packed);
      // A transaction's own version of an object is not in the cache.
      if (cell.base === cell.state) run.space.cache.grow(cell, bytes);
    }
    // A packed value remembers one copy, and a run inside another must leave that one alone.
    if (!packed.template || packed.copiedBy === run.number || run.isNested)
      return run.unpack(packed, cell.type.fieldLabels[slot]);
    packed.copiedBy = run.number;
    packed.firstMade = made.length;
    const copy = this.copy(packed.template);
    run.charge(CONTAINER_BYTES * (made.length - packed.firstMade));
    return copy;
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
}
