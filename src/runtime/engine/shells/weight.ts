import { types } from "node:util";
import { Packed, Reference, SMALL_VALUE_WEIGHT, weightOfSlot } from "../../codec/index.js";
import { OzoneObject } from "./ozone-object.js";

/** Bounds the work on a large or cyclic value. One with this many members is heavy in any case. */
const MAX_MEMBERS = 4096;

/**
 * Roughly how many bytes a slot or a live value takes when stored. It loads nothing.
 * @param heavy What to add for a value with too many members to look at.
 */
export function weightOf(value: unknown, heavy: number = MAX_MEMBERS * SMALL_VALUE_WEIGHT): number {
  if (!isContainer(value)) return flatWeight(value);
  let weight = 0;
  const pending: unknown[] = [value];
  for (const member of pending) {
    weight += flatWeight(member);
    if (!isContainer(member)) continue;
    const inner = membersOf(member);
    for (const each of inner) {
      if (pending.push(each) > MAX_MEMBERS) return weight + heavy;
    }
  }
  return weight;
}

function membersOf(container: object): Iterable<unknown> {
  if (Array.isArray(container) && container.length > MAX_MEMBERS && MAX_MEMBERS in container) return container;
  try {
    return types.isMap(container) || types.isSet(container) ? container : Object.values(container);
  } catch {
    // A getter has thrown. The value is refused for having one when the call ends.
    return [];
  }
}

function isContainer(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  return !(
    value instanceof Packed ||
    value instanceof Reference ||
    value instanceof OzoneObject ||
    ArrayBuffer.isView(value)
  );
}

function flatWeight(value: unknown): number {
  return ArrayBuffer.isView(value) ? value.byteLength + 4 : weightOfSlot(value);
}
