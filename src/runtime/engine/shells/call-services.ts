/** What Ozone's own classes need of a call, beyond what a user's class has. */

import type { CodecType } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import { cellOf } from "../objects/link.js";
import { type ActiveRun, active, currentRun } from "./active-run.js";
import { touch } from "./shell.js";

const outside = new WeakMap<object, unknown>();

/** State that an object has for the length of one call or, outside a database, for life. */
export function duringCall<Owner extends object, State>(owner: Owner, create: (owner: Owner) => State): State {
  const cell = cellOf(owner);
  const states = cell === undefined ? outside : runUsing(cell).extras.states;
  let state = states.get(owner) as State | undefined;
  if (state === undefined) {
    state = create(owner);
    states.set(owner, state);
  }
  return state;
}

/** Tells one call from another. It is 0 outside a database. */
export function callNumber(): number {
  return active.run?.number ?? 0;
}

/** Whether it belongs to a database. */
export function isStorable(object: object): boolean {
  return cellOf(object) !== undefined;
}

export function isDeleted(object: object): boolean {
  const cell = cellOf(object);
  return cell !== undefined && cell.readyFor !== active.number && currentRun(cell.label).isGone(cell);
}

/** Deletes a node of a collection, and the nodes under it. Outside a database there is nothing to do. */
export function deletePart(part: object): void {
  const cell = cellOf(part);
  if (cell !== undefined) currentRun(cell.label).remove(cell);
}

/** For a change that reaches the object's fields only at commit, where a hook that may not write would go unnoticed. */
export function requireChangeable(object: object): void {
  if (active.run?.readOnlyHook === undefined) return;
  const cell = cellOf(object);
  if (cell?.newborn === false) active.run.requireWritable(cell.label);
}

/** The work is done once every object that the call will store has had its `onCreate`. It must reach no new one. */
export function beforeCommit(work: () => void): void {
  currentRun("The object").extras.lastWork.push(work);
}

/** Counts memory that the call holds against its limit. */
export function chargeCall(bytes: number): void {
  currentRun("The object").charge(bytes);
}

/** For a call that stores much that will not be read soon, and should not push all else out of the cache. */
export function bypassCache(): void {
  currentRun("The object").extras.bypassesCache = true;
}

/** Has a new object stored even if nothing refers to it. */
export function keepInCall(object: object): void {
  const cell = cellOf(object);
  if (cell?.newborn) (cell.run as ActiveRun | undefined)?.extras.kept.push(object);
}

/** It refuses an object that is deleted, or is not this call's to use. */
function runUsing(cell: Cell): ActiveRun {
  if (cell.readyFor !== active.number) touch(cell);
  return active.run as ActiveRun;
}

/** The codec that the running call's database has for the value. A value class goes before the codec of its base. */
export function codecOf(value: object): CodecType | undefined {
  const schema = active.run?.space.schema;
  return schema?.typeOf(value) ? undefined : schema?.codecs.of(value);
}
