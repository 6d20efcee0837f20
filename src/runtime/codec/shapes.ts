import { addedNamesOfDate, builtinTagOf } from "./builtin-kinds.js";
import { Tag } from "./tags.js";

/** Reads the members of a template one after another. */
export interface TemplateReader {
  /** The place of the next member. */
  at: number;
  next(template: unknown[]): unknown;
  nextMatches(template: unknown[], value: unknown): boolean;
}

/** A kind of container in a template. Its contents follow it there. */
export class Shape {
  constructor(
    /** The number of keys of a plain object. */
    readonly size: number,
    readonly copy: (template: unknown[], reader: TemplateReader) => object,
    /** Whether the value has those contents, in that order, and no other property of any kind. */
    readonly matches: (template: unknown[], value: object, reader: TemplateReader) => boolean,
  ) {}
}

/** Followed by its length, and its elements. */
export const ARRAY: Shape = new Shape(
  0,
  (template, reader) => {
    const length = template[reader.at++] as number;
    const array: unknown[] = template.slice(reader.at, reader.at + length);
    for (let index = 0; index < length; index++) array[index] = reader.next(template);
    return array;
  },
  (template, array, reader) => {
    const length = template[reader.at++] as number;
    if (!Array.isArray(array) || array.length !== length) return false;
    if (Object.getPrototypeOf(array) !== Array.prototype) return false;
    for (let index = 0; index < length; index++) {
      const element: unknown = array[index];
      if (!reader.nextMatches(template, element) || (element === undefined && !(index in array))) return false;
    }
    return Object.values(array).length === length && !hasSymbols(array);
  },
);

/** Followed by its time. */
export const DATE: Shape = new Shape(
  0,
  (template, reader) => new Date(template[reader.at++] as number),
  (template, value, reader) => {
    if (builtinTagOf(value) !== Tag.date) return false;
    const date = value as Date;
    return addedNamesOfDate(date).length === 0 && !hasSymbols(date) && Object.is(date.getTime(), template[reader.at++]);
  },
);

function hasSymbols(value: object): boolean {
  return Object.getOwnPropertySymbols(value).length > 0;
}

/** Objects that are used as dictionaries have endless shapes, and go without. */
const MAX_KEYS = 48;
const MAX_SHAPES = 2048;
const IDENTIFIER = /^[A-Za-z_$][\w$]{0,63}$/;

interface Branch {
  readonly next: Map<string, Branch>;
  shape?: Shape;
}

const root: Branch = { next: new Map() };
let shapeCount = 0;

/** The shape of plain objects with these keys. Its code is generated, so that V8 sees one kind of object in it. */
export function shapeOf(keys: readonly string[]): Shape | undefined {
  let branch: Branch | undefined = root;
  for (let index = 0; index < keys.length && branch !== undefined; index++)
    branch = branch.next.get(keys[index] as string);
  return branch?.shape ?? addShape(keys);
}

function addShape(keys: readonly string[]): Shape | undefined {
  // Only names that are safe to write as source text get that far.
  const suitable = keys.length <= MAX_KEYS && keys.every((key) => IDENTIFIER.test(key) && key !== "__proto__");
  if (!suitable || shapeCount === MAX_SHAPES) return undefined;
  shapeCount++;
  let branch = root;
  for (const key of keys) {
    if (!branch.next.has(key)) branch.next.set(key, { next: new Map() });
    branch = branch.next.get(key) as Branch;
  }
  branch.shape = new Function("Shape", sourceOf(keys))(Shape) as Shape;
  return branch.shape;
}

function sourceOf(keys: readonly string[]): string {
  const each = (text: (key: string, index: number) => string): string => keys.map(text).join(" ");
  return `"use strict";
    // Assigning to it finds a key that is a symbol, and sooner than asking for them does.
    const probe = Object.preventExtensions({ ${each((key) => `${key}: null,`)} });
    return new Shape(
      ${keys.length},
      (template, reader) => ({ ${each((key) => `${key}: reader.next(template),`)} }),
      (template, object, reader) => {
        const names = Object.getOwnPropertyNames(object);
        if (names.length !== ${keys.length} ${each((key, at) => `|| names[${at}] !== "${key}"`)}) return false;
        const { ${each((key, at) => `${key}: m${at},`)} } = object;
        if (Object.getPrototypeOf(object) !== Object.prototype) return false;
        ${each((_, at) => `if (!reader.nextMatches(template, m${at})) return false;`)}
        try { Object.assign(probe, object); } catch { return false; }
        return true;
      },
    );`;
}
