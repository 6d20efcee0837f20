import { detached, Encoder, noteChange, Packed, Reference, type Slots, sameKeys } from "../../codec/index.js";
import type { ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { cellOf } from "../objects/link.js";
import { Entries } from "../shells/entries.js";
import { noteWrite } from "./kept-values.js";
import type { RunCopier } from "./run-copier.js";
import { type RunEncoding, undeclaredField } from "./run-encoding.js";
import type { Workspace } from "./workspace.js";

/** Turns the live values of objects back into slots. This is how every change is noticed, however it was made. */
export class StateCapture {
  /** The containers that it has encoded, if any class has transient fields that might lead to them. */
  readonly containers: (readonly object[])[] = [];

  constructor(
    private readonly encoding: RunEncoding,
    private readonly run: Workspace,
    private readonly copier: RunCopier,
  ) {}

  /** The object's state now, which is `cell.base` itself if nothing has changed. */
  stateOf(cell: Cell): Slots {
    const state = this.slotsOf(cell);
    const { keeping } = cell.type;
    return state !== cell.base && keeping && noteWrite(this.run, keeping, cell) ? this.slotsOf(cell) : state;
  }

  private slotsOf(cell: Cell): Slots {
    const { type, base } = cell;
    const values = cell.newborn ? fieldValues(cell) : cell.values;
    if (values === base) return base;
    if (values.length < type.slotCount) values.push(undefined);
    const difference = cell.newborn ? "containers" : this.difference(values, base);
    if (difference === "none") return base;

    const state: Slots = new Array(values.length);
    let encoder: Encoder | undefined;
    const packedSlots: number[] = [];
    for (let slot = 0; slot < values.length; slot++) {
      const value = values[slot];
      if (value === base[slot]) state[slot] = value;
      else if (isSlot(value)) state[slot] = toKeep(value);
      else if (value instanceof Entries) state[slot] = this.entries(value, type);
      else {
        state[slot] = this.reference(value);
        if (state[slot] !== undefined) continue;
        if (difference === "others") {
          state[slot] = base[slot];
          continue;
        }
        encoder ??= this.newEncoder();
        state[slot] = encoder.pack(value, type.fieldLabels[slot] ?? type.name);
        packedSlots.push(slot);
      }
    }
    if (encoder?.overlapping) {
      const shared = packedSlots.filter((_, position) => encoder.overlapping?.has(position));
      for (const slot of shared) state[slot] = undefined;
      state.push(encoder.pack(new Map(shared.map((slot) => [slot, values[slot]])), type.name, 1));
    }
    return !cell.newborn && sameSlots(state, base) ? base : state;
  }

  pack(value: unknown, root: string): Packed {
    return this.newEncoder().pack(value, root);
  }

  /** A quick look, which spares encoding. One changed container may share with any other, so then all are encoded. */
  private difference(values: unknown[], base: Slots): "none" | "others" | "containers" {
    if (values.length !== base.length) return "containers";
    let difference: "none" | "others" = "none";
    for (let slot = 0; slot < values.length; slot++) {
      const value = values[slot];
      const before = base[slot];
      if ((value === before && value !== 0) || (before instanceof Packed && this.copier.isCopyOf(before, value)))
        continue;
      if (value instanceof Entries ? value.items === before : Object.is(value, before)) continue;
      if (!(isSlot(value) || value instanceof Entries || this.reference(value) !== undefined)) return "containers";
      difference = "others";
    }
    return difference;
  }

  /** It looks only at the part of the list in which something was opened or changed. */
  private entries({ items, base, sameAtStart, sameAtEnd }: Entries<unknown>, owner: ObjectType): Slots {
    if (items === base) return items;
    const slots = items.slice();
    let isSame = items.length === base?.length;
    for (let index = sameAtStart; index < slots.length - sameAtEnd; index++) {
      const item = items[index];
      slots[index] = isSlot(item)
        ? toKeep(item)
        : (this.reference(item) ?? this.newEncoder().packBytes(item, `${owner.name} entry`));
      isSame &&= sameSlot(slots[index], base?.[index]);
    }
    if (isSame) return base as Slots;
    noteChange(slots, base, sameAtStart, sameAtEnd);
    return slots;
  }

  /** `undefined` for anything but a database object that can be stored here. Packing such a value says why. */
  private reference(value: unknown): Reference | undefined {
    if (typeof value !== "object" || cellOf(value as object) === undefined) return undefined;
    const identified = this.encoding.identify(value as object);
    return identified instanceof Reference ? identified : undefined;
  }

  private newEncoder(): Encoder {
    const encoder = new Encoder(this.encoding);
    if (this.run.space.schema.hasTransients) this.containers.push(encoder.containers);
    return encoder;
  }
}

/** The values of a newborn object's stored fields. */
export function fieldValues({ object, type }: Cell): unknown[] {
  const instance = object as Record<string, unknown>;
  const names = Object.getOwnPropertyNames(instance);
  const isUsual = sameKeys(names, type.keys);
  const undeclared =
    (isUsual ? undefined : names.find((key) => !type.fieldNames.has(key))) ?? Object.getOwnPropertySymbols(instance)[0];
  if (undeclared !== undefined) throw undeclaredField(type, undeclared);
  if (isUsual) return type.fieldsOf(instance);
  return type.fields.map(({ name }) => (Object.hasOwn(instance, name) ? instance[name] : undefined));
}

function toKeep(slot: unknown): unknown {
  return typeof slot === "string" ? detached(slot) : slot;
}

function isSlot(value: unknown): boolean {
  if (typeof value === "object") return value === null || value instanceof Reference || value instanceof Packed;
  return typeof value !== "function" && typeof value !== "symbol";
}

function sameSlots(first: Slots, second: Slots): boolean {
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) {
    if (!sameSlot(first[index], second[index])) return false;
  }
  return true;
}

export function sameSlot(first: unknown, second: unknown): boolean {
  if (Object.is(first, second)) return true;
  if (first instanceof Packed) return second instanceof Packed && first.data === second.data;
  if (first instanceof Reference) return second instanceof Reference && first.id === second.id;
  return Array.isArray(first) && Array.isArray(second) && sameSlots(first, second);
}
