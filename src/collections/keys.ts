import { types } from "node:util";
import { numberOf, OzoneObject } from "../runtime/engine/index.js";

/** Keys of different kinds sort in this order. */
const Kind = { boolean: 0, numeric: 1, string: 2, date: 3, object: 4, tuple: 5 } as const;

const MAX_TUPLE_DEPTH = 32;

/** A private copy of a key. Throws a `TypeError` for a value that cannot be ordered. */
export function copyKey<K>(key: K, depth = 0): K {
  switch (kindOf(key)) {
    case Kind.numeric:
      return (key === 0 ? 0 : key) as K;
    case Kind.date:
      return new Date(key as Date) as K;
    case Kind.tuple:
      if (depth >= MAX_TUPLE_DEPTH) throw new TypeError(`A key cannot nest tuples more than ${MAX_TUPLE_DEPTH} deep.`);
      return copyTuple(key as unknown[], depth + 1) as K;
    default:
      return key;
  }
}

function copyTuple(tuple: unknown[], depth: number): unknown[] {
  const copy: unknown[] = [];
  for (const member of tuple) copy.push(copyKey(member, depth));
  return copy;
}

/** Strings sort by UTF-16 code unit, objects by identity, and tuples member by member with a prefix first. */
export function compareKeys(first: unknown, second: unknown): number {
  if (typeof first === typeof second && typeof first !== "object") return order(first as number, second as number);
  const kind = kindOf(first);
  if (kind !== kindOf(second)) return kind - kindOf(second);
  switch (kind) {
    case Kind.date:
      return order((first as Date).getTime(), (second as Date).getTime());
    case Kind.object:
      return numberOf(first as OzoneObject) - numberOf(second as OzoneObject);
    case Kind.tuple:
      return compareTuples(first as unknown[], second as unknown[]);
    default:
      // As in a Map, 1 and 1n are different keys.
      return order(first as number, second as number) || (typeof first === "number" ? -1 : 1);
  }
}

function compareTuples(first: unknown[], second: unknown[]): number {
  for (let index = 0; index < first.length && index < second.length; index++) {
    const result = compareKeys(first[index], second[index]);
    if (result !== 0) return result;
  }
  return first.length - second.length;
}

function order(first: number, second: number): number {
  return first < second ? -1 : first > second ? 1 : 0;
}

function kindOf(key: unknown): number {
  if (typeof key === "string") return Kind.string;
  if ((typeof key === "number" && !Number.isNaN(key)) || typeof key === "bigint") return Kind.numeric;
  if (typeof key === "boolean") return Kind.boolean;
  if (key instanceof OzoneObject) return Kind.object;
  if (Array.isArray(key)) return Kind.tuple;
  if (types.isDate(key) && !Number.isNaN(key.getTime())) return Kind.date;
  throw new TypeError(
    `${describe(key)} cannot be a key, because it cannot be ordered. ` +
      "Keys are booleans, numbers, bigints, strings, dates, database objects, or arrays of those.",
  );
}

function describe(key: unknown): string {
  if (typeof key === "function") return "A function";
  if (typeof key !== "object" || key === null) return String(key);
  if (types.isDate(key)) return "An invalid Date";
  const name: unknown = Object.getPrototypeOf(key)?.constructor?.name;
  return name === "Object" || name === undefined ? "A plain object" : `A ${name}`;
}
