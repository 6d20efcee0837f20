import { addedNamesOfDate, builtinTagOf } from "./builtin-kinds.js";
import { ByteWriter } from "./byte-writer.js";
import { hasNamedProperties } from "./long-arrays.js";
import { writeScalar } from "./scalars.js";
import { Tag } from "./tags.js";

/** Reads the members of a template one after another. */
export interface TemplateReader {
  /** The place of the next member. */
  at: number;
  next(template: unknown[]): unknown;
}

export interface TemplateMatcher extends TemplateReader {
  nextMatches(template: unknown[], value: unknown): boolean;
}

/** Adds values to a template, or gives false. */
export interface TemplateWriter {
  add(value: unknown, depth: number): boolean;
}

export const lookUpGetter = (Object.prototype as { __lookupGetter__(key: string): unknown }).__lookupGetter__;

/** A kind of container in a template. Its contents follow it there. */
export class Shape {
  readonly encodedKeys: Buffer;

  constructor(
    /** Those of a plain object. */
    readonly keys: readonly string[],
    readonly copy: (template: unknown[], reader: TemplateReader) => object,
    /** Whether a copy still has those contents, in that order, and no other property of any kind. */
    readonly matches: (template: unknown[], value: object, reader: TemplateMatcher) => boolean,
    /** Adds the contents of a plain object that has its keys. */
    readonly addMembers: (object: object, writer: TemplateWriter, depth: number) => boolean = () => false,
    /** A plain object with its keys, which is quicker to fill than an empty one. */
    readonly blank: () => Record<string, unknown> = () => ({}),
  ) {
    const writer = new ByteWriter("The keys");
    writer.varint(keys.length);
    for (const key of keys) writeScalar(writer, key);
    this.encodedKeys = Buffer.from(Uint8Array.from(writer.toBuffer()).buffer);
  }
}

/** Followed by its length, and its elements. */
export const ARRAY: Shape = new Shape(
  [],
  (template, reader) => {
    const length = template[reader.at++] as number;
    const array: unknown[] = template.slice(reader.at, reader.at + length);
    for (let index = 0; index < length; index++) array[index] = reader.next(template);
    return array;
  },
  (template, value, reader) => {
    const length = template[reader.at++] as number;
    const array = value as unknown[];
    if (array.length !== length) return false;
    if (Object.getPrototypeOf(array) !== Array.prototype) return false;
    for (let index = 0; index < length; index++) {
      const element: unknown = array[index];
      if (!reader.nextMatches(template, element) || (element === undefined && !(index in array))) return false;
    }
    return hasOnlyElements(array);
  },
);

/** Followed by its time. */
export const DATE: Shape = new Shape(
  [],
  (template, reader) => new Date(template[reader.at++] as number),
  (template, date, reader) => isDateAt(date as Date, template[reader.at++] as number),
);

/** For a date that was made here with that time: whether it is still just that. */
function isDateAt(date: Date, time: number): boolean {
  return (
    (Object.getPrototypeOf(date) === Date.prototype || builtinTagOf(date) === Tag.date) &&
    hasOnlyTime(date) &&
    Object.is(date.getTime(), time)
  );
}

/** For an array without holes. */
export function hasOnlyElements(array: unknown[]): boolean {
  return !hasNamedProperties(array) && !hasSymbols(array);
}

export function hasOnlyTime(date: Date): boolean {
  return addedNamesOfDate(date).length === 0 && !hasSymbols(date);
}

export function hasSymbols(value: object): boolean {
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
  return knownShapeOf(keys) ?? addShape(keys);
}

const metOnce = new Set<string>();

/** The same, but only for keys that have been met before. Dictionaries pass through calls often, and seldom recur. */
export function recurringShapeOf(keys: readonly string[]): Shape | undefined {
  const known = knownShapeOf(keys);
  if (known !== undefined || !isSuitable(keys)) return known;
  const text = keys.join();
  if (metOnce.delete(text)) return addShape(keys);
  if (metOnce.size === MAX_SHAPES) metOnce.clear();
  metOnce.add(text);
  return undefined;
}

function knownShapeOf(keys: readonly string[]): Shape | undefined {
  let branch: Branch | undefined = root;
  for (let index = 0; index < keys.length && branch !== undefined; index++)
    branch = branch.next.get(keys[index] as string);
  return branch?.shape;
}

/** Only names that are safe to write as source text are. */
function isSuitable(keys: readonly string[]): boolean {
  const isSafe = (key: string): boolean => IDENTIFIER.test(key) && key !== "__proto__";
  return shapeCount < MAX_SHAPES && keys.length <= MAX_KEYS && keys.every(isSafe);
}

function addShape(keys: readonly string[]): Shape | undefined {
  if (!isSuitable(keys)) return undefined;
  shapeCount++;
  let branch = root;
  for (const key of keys) {
    if (!branch.next.has(key)) branch.next.set(key, { next: new Map() });
    branch = branch.next.get(key) as Branch;
  }
  try {
    branch.shape = new Function("Shape", "lookUpGetter", sourceOf(keys))(Shape, lookUpGetter) as Shape;
  } catch (error) {
    // A client may run where code cannot be made from text.
    if (!(error instanceof EvalError)) throw error;
    shapeCount = MAX_SHAPES;
  }
  return branch.shape;
}

function sourceOf(keys: readonly string[]): string {
  const each = (text: (key: string, index: number) => string): string => keys.map(text).join(" ");
  return `"use strict";
    // Assigning to it finds a key that is a symbol, and sooner than asking for them does.
    const probe = Object.preventExtensions({ ${each((key) => `${key}: null,`)} });
    return new Shape(
      ${JSON.stringify(keys)},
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
      (object, writer, depth) =>
        ${each((key) => `lookUpGetter.call(object, "${key}") === undefined && writer.add(object.${key}, depth) &&`)} true,
      () => ({ ${each((key) => `${key}: null,`)} }),
    );`;
}

export function sameKeys(first: readonly string[], second: readonly string[]): boolean {
  if (first.length !== second.length) return false;
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}
