import { OzoneError } from "../../../errors.js";
import type { Packed, Reference, Root, Slots } from "../../codec/index.js";
import type { ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import type { ObjectSpace } from "../objects/object-space.js";

/** What Ozone's own classes keep for a run. */
export interface Extras {
  readonly states: WeakMap<object, unknown>;
  readonly kept: object[];
  readonly lastWork: (() => void)[];
  bypassesCache: boolean;
}

/** What the objects in a method's hands ask of the run that it is in. */
export interface ActiveRun {
  readonly number: number;
  readonly space: ObjectSpace;
  readonly extras: Extras;
  /** An `InnerDatabase`. */
  readonly database: object;
  /** The hook under way, if it is one that cannot change stored state. */
  readOnlyHook: string | undefined;

  /** Makes a stored object's fields usable, and gives its current cell. */
  touch(cell: Cell): Cell;
  owns(cell: Cell): boolean;
  isGone(cell: Cell): boolean;
  /** Takes in an object that `new` is making. It stays an ordinary instance until the run ends. */
  adopt(instance: object): ObjectType;
  activateNewborn(cell: Cell): void;
  idOf(cell: Cell): number;
  /** Deletes an object and its parts, with no hooks. */
  remove(cell: Cell): void;

  /** The live value of a slot that holds no primitive. */
  openField(cell: Cell, slot: number, value: object): unknown;
  openEntries(cell: Cell, slot: number): unknown;
  assignField(cell: Cell, slot: number, value: unknown): void;
  transientsOf(cell: Cell): unknown[];
  /** The object that a slot refers to. The slot is left pointing at its cell, which means the same and saves a lookup. */
  follow(slots: Slots, index: number, reference: Reference): object;
  /** A private copy, which counts against the run's memory. */
  unpack(packed: Packed, root?: Root): unknown;
  /** A copy that is only looked at, and soon dropped. */
  peek(packed: Packed, root: Root): unknown;

  charge(bytes: number): void;
  requireWritable(subject: string): void;
  /** Dooms the run, and gives the error to throw. */
  interrupt(error: unknown): unknown;
}

/**
 * The run whose code is executing. Methods are synchronous, so one variable serves every database in the process.
 * Between runs, no cell has its `run` or is ready for its `number`.
 */
export const active: { run: ActiveRun | null; number: number } = { run: null, number: -1 };

export function setActive(run: ActiveRun | null): void {
  active.run = run;
  active.number = run?.number ?? -1;
}

export function currentRun(subject: string): ActiveRun {
  if (active.run !== null) return active.run;
  throw new OzoneError(
    "OZONE_CLOSED",
    `${subject} was used outside a call. Methods are synchronous: a timer, promise or callback that one leaves ` +
      'behind cannot use the database. To test code that needs one, open "ozonedb:memory".',
  );
}

/** For an error that leaves a change half made: the call is undone even if a method catches it. */
export function doomCall(error: unknown): unknown {
  return active.run?.interrupt(error) ?? error;
}
