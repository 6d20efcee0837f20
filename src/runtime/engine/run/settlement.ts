import { Encoder, notesOf, type Payload, PLAIN, type Slots } from "../../codec/index.js";
import type { Hooks, ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { type Write, writeOfState } from "../objects/write.js";
import { doDeferred, finishConstruction } from "../shells/construction.js";
import { shellOf, turnIntoShell } from "../shells/shell.js";
import type { Run } from "./run.js";
import { RunEncoding } from "./run-encoding.js";
import { StateCapture } from "./state-capture.js";
import { checkChangedFields } from "./strict-fields.js";

const NO_RESULT = new Encoder(PLAIN).payload(undefined, "");
const OVERGROWN_BYTES = 16 * 1024;

/** What a run comes to, if it is kept. */
export class Settlement {
  readonly writes: Write[] = [];
  readonly result: Payload;
  /** The first write that makes the call more than a read. Storing a handle, with what its hook writes, does not. */
  realWrite: Write | undefined = undefined;

  private readonly encoding: RunEncoding;
  private readonly capture: StateCapture;
  /** The changed objects of strict classes. They are checked last, since a hook may yet set a field. */
  private unchecked: [Cell, Slots][] | undefined = undefined;

  /** Runs the hooks of the new objects that will be stored, and collects the changes. It may throw, like the method. */
  static of(run: Run, result: unknown, resultName: string, resultWrappers = 0): Settlement {
    return Settlement.ofAnyTypes(run, result, resultName, resultWrappers).checked();
  }

  /** As `of`, but does not hold the fields of strict classes to their types. */
  static ofAnyTypes(run: Run, result: unknown, resultName: string, resultWrappers = 0): Settlement {
    let greeted: Set<Cell> | undefined;
    let realWrite: Write | undefined;
    for (let rebalanced = false, isFirst = true; ; isFirst = false) {
      const settlement = new Settlement(run, result, resultName, resultWrappers);
      if (isFirst) realWrite = settlement.writes.find((write) => !isNewHandle(run, write));
      settlement.realWrite = realWrite;
      const waiting = settlement.newborns().filter((cell) => hasBirthHooks(cell) && !greeted?.has(cell));
      if (run.interruption) throw run.interruption.error;
      if (waiting.length === 0 && doLastWork(run)) continue;
      if (waiting.length === 0 && (rebalanced || !settlement.rebalance())) return settlement;
      rebalanced = waiting.length === 0;
      // Hooks may change anything, so the changes are collected afresh after them.
      greeted ??= new Set();
      for (const cell of waiting) {
        greeted.add(cell);
        if (run.deleted?.has(cell)) continue;
        finishConstruction(cell.object as object);
        if (!run.ownDatabase?.copies.has(cell)) (cell.object as Hooks).onCreate?.();
      }
    }
  }

  private constructor(
    private readonly run: Run,
    result: unknown,
    resultName: string,
    resultWrappers: number,
  ) {
    this.encoding = new RunEncoding(run, run.copier);
    this.capture = new StateCapture(this.encoding, run, run.copier);
    this.encoding.forClient = true;
    this.result =
      result === undefined ? NO_RESULT : new Encoder(this.encoding).payload(result, resultName, resultWrappers);
    this.encoding.forClient = false;
    for (const object of run.ownExtras?.kept ?? []) this.encoding.identify(object);

    for (const cell of run.entered) {
      if (run.deleted?.has(cell)) this.write(cell.id, cell.type, null);
      else if (cell.values !== cell.base) this.writeIfChanged(cell);
    }
    for (const [id, value] of run.ownDatabase?.systemWrites ?? []) {
      const state = value === undefined ? null : [this.capture.pack(value, "The table of names")];
      this.write(id, run.space.schema.ofClass(0), state);
    }
    // Capturing one newborn adds those that it refers to, so a chain of any length needs no recursion.
    for (const cell of this.encoding.reached) {
      if (run.deleted?.has(cell)) continue;
      if (cell.type.rebalance) doDeferred(cell.object as object);
      this.writeIfChanged(cell);
    }
  }

  /** Makes the stored newborn objects ordinary members of the cache, and keeps the transient state that is safe to. */
  accept(): void {
    const { run } = this;
    for (const cell of this.newborns()) {
      if (cell.type.activates && !run.isolated) run.transients.collectNewborn(cell);
      turnIntoShell(cell);
    }
    for (const cell of this.encoding.reached) {
      cell.run = undefined;
      cell.newborn = false;
      run.space.cache.addNew(cell, run.number);
    }
    if (!run.isolated) run.ownTransients?.keep(this.capture.containers);
  }

  private checked(): this {
    if (this.unchecked) for (const [cell, state] of this.unchecked) checkChangedFields(this.run, cell, state);
    return this;
  }

  /** Lets collections split the nodes whose values have grown in place. Says whether there were any. */
  private rebalance(): boolean {
    if (!this.writes.some(isOvergrown)) return false;
    const ids = new Set(this.writes.filter(isOvergrown).map(({ id }) => id));
    const inUse = [...this.run.entered, ...this.encoding.reached].filter((cell) => !this.run.deleted?.has(cell));
    const overgrown = new Set(inUse.filter(({ id }) => ids.has(id)).map(shellOf));
    for (const cell of inUse) cell.type.rebalance?.(shellOf(cell), overgrown);
    return true;
  }

  private newborns(): Cell[] {
    const { deleted } = this.run;
    return deleted ? this.encoding.reached.filter((cell) => !deleted.has(cell)) : this.encoding.reached;
  }

  private writeIfChanged(cell: Cell): void {
    const state = this.capture.stateOf(cell);
    if (state === cell.base) return;
    this.write(cell.id, cell.type, state);
    if (!cell.type.definition.strictFields) return;
    this.unchecked ??= [];
    this.unchecked.push([cell, state]);
  }

  private write(id: number, type: ObjectType, state: Slots | null): void {
    this.writes.push(writeOfState(id, type, state, this.run.ownExtras?.bypassesCache));
  }
}

function isNewHandle(run: Run, { id, type }: Write): boolean {
  return type.definition.handle === true && run.numbered?.has(id) === true;
}

/** Says whether there was any. */
function doLastWork({ ownExtras }: Run): boolean {
  if (!ownExtras?.lastWork.length) return false;
  for (const work of ownExtras.lastWork.splice(0)) work();
  return true;
}

function hasBirthHooks({ type: { prototype } }: Cell): boolean {
  return prototype.onCreate !== undefined || prototype.onActivate !== undefined;
}

function isOvergrown({ state, size }: Write): boolean {
  if (state === null || size < OVERGROWN_BYTES) return false;
  const lists = state.filter((slot) => Array.isArray(slot));
  return (
    lists.some(({ length }) => length > 1) &&
    lists.reduce((sum, list) => sum + notesOf(list).weight, 0) >= OVERGROWN_BYTES
  );
}
