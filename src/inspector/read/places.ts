/**
 * A place inside an object is steps with dots between them. The first is a field's name, or the position of one of
 * a collection's entries; the others are positions. `3k` is the key at 3, and `3f` a field with an awkward name.
 */
import { OzoneError } from "../../errors.js";
import { quoted } from "../display/text.js";
import { type Members, membersOf } from "./members.js";

export interface Field {
  readonly name: string;
  readonly type: string;
  readonly at: string;
  readonly value: unknown;
}

export function placeOfField(name: string, slot: number): string {
  return /^[a-z_][\w]*$/i.test(name) ? name : `${slot}f`;
}

export function valueAt(at: string, fields: readonly Field[], entries: Members | undefined): unknown {
  const [first = "", ...steps] = at.split(".");
  const take = (members: Members | undefined, step: string): unknown => {
    const [, position, part] = /^(\d+)(k?)$/.exec(step) ?? [];
    const [member] = members && position !== undefined ? members.from(Number(position)) : [];
    if (member === undefined || (part && !("key" in member))) throw nothingAt(at);
    return part ? member.key : member.value;
  };
  const field = fields.find((each) => each.at === first);
  return steps.reduce((value, step) => take(membersOf(value), step), field ? field.value : take(entries, first));
}

export function nothingAt(at: string): OzoneError {
  return new OzoneError("OZONE_NOT_FOUND", `The object has nothing at ${quoted(at)}. Look at the whole object first.`);
}
