import { types } from "node:util";
import { BYTE_ARRAY_TYPES, Tag } from "./tags.js";

const TAGS = new Map<object | null, number>([
  [Object.prototype, Tag.object],
  [null, Tag.bareObject],
  [Array.prototype, Tag.array],
  [Map.prototype, Tag.map],
  [Set.prototype, Tag.set],
  [Date.prototype, Tag.date],
  [RegExp.prototype, Tag.regExp],
  ...BYTE_ARRAY_TYPES.map((type): [object, number] => [type.prototype, Tag.bytes]),
]);

const TAGS_BY_NAME = new Map<string | undefined, number>([
  ["Object", Tag.object],
  ["Array", Tag.array],
  ["Map", Tag.map],
  ["Set", Tag.set],
  ["Date", Tag.date],
  ["RegExp", Tag.regExp],
  ...BYTE_ARRAY_TYPES.map((type): [string, number] => [type.name, Tag.bytes]),
]);

/** An object can borrow a prototype without being of that kind. */
const IS_GENUINE: Record<number, ((value: object) => boolean) | undefined> = {
  [Tag.array]: Array.isArray,
  [Tag.map]: types.isMap,
  [Tag.set]: types.isSet,
  [Tag.date]: isDate,
  [Tag.regExp]: types.isRegExp,
  [Tag.bytes]: ArrayBuffer.isView,
};

const { getTime } = Date.prototype;

/** For what is nearly always a date, this is quicker than the test in `node:util`. */
function isDate(value: object): boolean {
  try {
    getTime.call(value);
    return true;
  } catch {
    return false;
  }
}

/** The tag for a value of a built-in kind that can be stored. A subclass of one is not of that kind. */
export function builtinTagOf(value: object): number | undefined {
  const prototype: object = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return Tag.object;
  if (prototype === Array.prototype && Array.isArray(value)) return Tag.array;
  const tag =
    TAGS.get(prototype) ??
    (prototype instanceof Object && !("getTime" in prototype) ? undefined : borrowedTagOf(prototype));
  return tag === undefined || IS_GENUINE[tag]?.(value) === false ? undefined : tag;
}

export function isBuiltinPrototype(prototype: object): boolean {
  return TAGS.has(prototype);
}

export function byteArrayKindOf(value: ArrayBufferView): number {
  return BYTE_ARRAY_TYPES.findIndex((type) => type.name === value.constructor.name);
}

/** What a prototype from another realm, such as a test runner's sandbox, or from a fake clock stands for. */
function borrowedTagOf(prototype: object): number | undefined {
  if (isEmptyToTheEnd(prototype)) return Tag.object;
  const type: unknown = prototype.constructor;
  if (typeof type !== "function" || type.prototype !== prototype) return undefined;
  // The `Date` of a fake clock is a subclass that describes itself as the real one.
  const isClock = Object.hasOwn(type, "now") && Object.hasOwn(type, "toString");
  const source: unknown = isClock ? type.toString() : Function.prototype.toString.call(type);
  return TAGS_BY_NAME.get(/^function (\w+)\(\) \{ \[native code\] \}$/.exec(String(source))?.[1]);
}

/** Parsers of queries and cookies give such a prototype to their objects, which V8 makes faster than with none. */
function isEmptyToTheEnd(prototype: object | null): boolean {
  return (
    prototype === null || (Reflect.ownKeys(prototype).length === 0 && isEmptyToTheEnd(Object.getPrototypeOf(prototype)))
  );
}

/** A fake clock gives each of its dates a `constructor` of its own, which is no data. */
export function addedNamesOfDate(date: Date): string[] {
  const names = Object.getOwnPropertyNames(date);
  const isDisguised = names[0] === "constructor" && date.constructor?.name === "Date";
  return isDisguised ? names.slice(1) : names;
}
