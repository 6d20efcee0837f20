import type { ClassDefinition } from "../classes/definitions.js";
import { cellOf } from "../objects/link.js";
import { active } from "./active-run.js";
import { touch } from "./shell.js";

/**
 * Using a field is what finds out that an object is deleted. A method that names no field would run regardless, so it
 * gets a guard. The others are left alone: a guard on each would cost them time, and half their depth of recursion.
 */

type Member = (this: unknown, ...args: unknown[]) => unknown;

/** Only the engine and the collections call these, on objects that they have in hand. */
const UNGUARDED = /^(?:constructor|compare|\$whole(?:Range)?|on(?:Create|Delete|Upgrade|Activate|Passivate))$/;

const done = new WeakSet<object>();

export function guardMethods(classes: readonly ClassDefinition[]): void {
  const byName = new Map(classes.map((each) => [each.name, each]));
  const fieldsOf = (definition: ClassDefinition | undefined): string[] =>
    definition
      ? [...definition.fields.map(({ name }) => name), ...fieldsOf(byName.get(definition.superclass ?? ""))]
      : [];
  for (const definition of classes) {
    const { prototype } = definition.class;
    if (done.has(prototype)) continue;
    done.add(prototype);
    const fields = new Set(fieldsOf(definition));
    for (const key of Reflect.ownKeys(prototype).filter((each) => !UNGUARDED.test(String(each)))) {
      const descriptor = Object.getOwnPropertyDescriptor(prototype, key) as PropertyDescriptor;
      for (const part of ["value", "get", "set"] as const) {
        const member: Member = descriptor[part];
        // A function with a prototype may be a class.
        if (typeof member !== "function" || member.prototype || namesAny(member, fields)) continue;
        Reflect.defineProperty(prototype, key, { [part]: guarded(member) });
      }
    }
  }
}

function namesAny(member: Member, fields: ReadonlySet<string>): boolean {
  return [...String(member).matchAll(/\bthis\.([\p{ID_Continue}$]+)/gu)].some(([, name]) => fields.has(name as string));
}

function guarded(member: Member): Member {
  function guard(this: unknown, ...args: unknown[]): unknown {
    const cell = typeof this === "object" && this !== null ? cellOf(this) : undefined;
    if (cell !== undefined && cell.readyFor !== active.number) touch(cell);
    return member.apply(this, args);
  }
  return Object.defineProperties(guard, { name: { value: member.name }, length: { value: member.length } });
}
