import { addedNamesOfDate, builtinTagOf, byteArrayKindOf } from "./builtin-kinds.js";
import { ByteWriter } from "./byte-writer.js";
import { MAX_DEPTH, RECENT_SHAPES } from "./limits.js";
import { hasNamedProperties, keysOfArray } from "./long-arrays.js";
import { Numbering } from "./numbering.js";
import { Packed, type Payload } from "./packed.js";
import { mapStep, propertyStep } from "./paths.js";
import { Reference } from "./reference.js";
import { Refusal, strayProperty, unstorable, within } from "./refusal.js";
import { writeReference, writeScalar } from "./scalars.js";
import { lookUpGetter, sameKeys } from "./shapes.js";
import { Tag } from "./tags.js";
import { TemplateMaker } from "./template-maker.js";

/** How to write an instance of a value class. */
export interface InstanceType {
  readonly layout: number;
  /** The object whose own properties are the fields to write. */
  fieldsOf(instance: object): object;
  /** Whether decoding gives one instance for equal data. Its sharing then needs no record, and is no change. */
  isInterned?(instance: object): boolean;
}

/** An instance that is already in the form in which it is written. */
export class ReadyInstance implements InstanceType {
  readonly fields: Record<string, unknown> = {};

  constructor(readonly layout: number) {}

  fieldsOf(): object {
    return this.fields;
  }
}

export interface EncodeContext {
  /** Says what an object of no built-in kind is. A string is why it is refused, as the end of a sentence. */
  identify(value: object): Reference | InstanceType | string | undefined;
  /** Whether an array or a date is known to have no stray property. */
  isRegular?(container: object): boolean;
}

/** Turns values into bytes: exactly, or not at all. Equal values with equal sharing give equal bytes. */
export class Encoder {
  /** Which of the values that this encoder wrote, counted from 0, share structure with another of them. */
  overlapping: Set<number> | undefined = undefined;

  private writer!: ByteWriter;
  private shapes: string[][] = [];
  private readonly seen = new Numbering();
  private firstContainer = 0;
  private readonly firstContainers: number[] = [];

  constructor(private readonly context: EncodeContext) {}

  /**
   * @param root What to call the value in an error.
   * @param wrappers How many of its outer levels are the caller's packaging, and do not count as nesting.
   */
  encode(value: unknown, root: string, wrappers = 0, name?: (firstStep: string) => string): ByteWriter {
    this.writer = new ByteWriter(root);
    this.shapes = [];
    this.firstContainer = this.seen.objects.length;
    this.firstContainers.push(this.firstContainer);
    try {
      this.value(value, -wrappers);
    } catch (error) {
      throw error instanceof Refusal ? error.toError(root, name) : error;
    }
    return this.writer;
  }

  /** It keeps only the bytes: the templates of all that a call writes could take as much memory as the values do. */
  pack(value: unknown, root: string, wrappers = 0): Packed {
    const packed = this.template(value);
    return packed ? new Packed(packed.data) : this.packBytes(value, root, wrappers);
  }

  /** The same, but it asks its context about each object only once. */
  packBytes(value: unknown, root: string, wrappers = 0): Packed {
    return new Packed(this.encode(value, root, wrappers).toLatin1());
  }

  payload(value: unknown, root: string, wrappers = 0): Payload {
    return this.template(value) ?? this.encode(value, root, wrappers).toBuffer();
  }

  /** The same for an array that Ozone has made, which need not be checked itself. */
  listPayload(list: unknown[], root: string, wrappers: number, name: (firstStep: string) => string): Payload {
    const packed = new TemplateMaker(this.context, this.seen).pack(list, true);
    return packed ?? this.encode(list, root, wrappers, name).toBuffer();
  }

  /** Every array, object, map and so on in the values that it wrote. */
  get containers(): readonly object[] {
    return this.seen.objects;
  }

  private template(value: unknown): Packed | undefined {
    const firstContainer = this.seen.objects.length;
    const packed = new TemplateMaker(this.context, this.seen).pack(value);
    if (packed !== undefined) this.firstContainers.push(firstContainer);
    return packed;
  }

  private value(value: unknown, depth: number): void {
    if (writeScalar(this.writer, value)) return;
    if (typeof value !== "object" || value === null) throw unstorable(value);

    const kind = builtinTagOf(value) ?? (value instanceof ReadyInstance ? value : this.context.identify(value));
    if (kind === undefined) throw unstorable(value);
    if (typeof kind === "string") throw new Refusal(kind);
    if (kind instanceof Reference) writeReference(this.writer, kind);
    else if (!this.repeat(value, kind)) this.container(value, kind, depth + 1);
  }

  /** Writes a pointer to a container that is already in this value, or else numbers it for later pointers. */
  private repeat(value: object, kind: number | InstanceType): boolean {
    const number = this.seen.meet(value, this.firstContainer);
    if (number < 0) return false;
    if (typeof kind !== "number" && kind.isInterned?.(value)) {
      // It is written again, so it takes another number.
      if (number >= this.firstContainer) this.seen.meet({}, 0);
      return false;
    }
    if (number >= this.firstContainer) {
      this.writer.byte(Tag.repeat);
      this.writer.varint(number - this.firstContainer);
      return true;
    }
    this.overlapping ??= new Set();
    this.overlapping.add(this.firstContainers.findLastIndex((first) => first <= number));
    this.overlapping.add(this.firstContainers.length - 1);
    return false;
  }

  private container(value: object, kind: number | InstanceType, depth: number): void {
    if (depth > MAX_DEPTH && kind !== Tag.date && kind !== Tag.regExp && kind !== Tag.bytes) {
      throw new Refusal("nests deeper than 1,000 levels. Link database objects instead.", "OZONE_LIMIT");
    }
    this.writer.byte(typeof kind === "number" ? kind : Tag.instance);
    if (typeof kind !== "number") {
      this.writer.varint(kind.layout);
      this.properties(kind.fieldsOf(value), depth);
    } else if (kind === Tag.object || kind === Tag.bareObject) this.properties(value, depth);
    else if (kind === Tag.array) this.array(value as unknown[], depth);
    else if (kind === Tag.bytes) this.bytes(value as ArrayBufferView);
    else {
      refuseOwnProperties(value, kind);
      if (kind === Tag.map) this.map(value as Map<unknown, unknown>, depth);
      else if (kind === Tag.set) this.set(value as Set<unknown>, depth);
      else if (kind === Tag.date) this.writer.float((value as Date).getTime());
      else this.regExp(value as RegExp);
    }
  }

  private properties(object: object, depth: number): void {
    const keys = Object.keys(object);
    const names = Object.getOwnPropertyNames(object);
    if (names.length !== keys.length)
      throw strayProperty(names.find((name) => !keys.includes(name)) as string, "not enumerable");
    refuseSymbols(object);
    this.shape(keys);
    for (const key of keys) {
      if (lookUpGetter.call(object, key) !== undefined) throw strayProperty(key, "a getter");
      try {
        this.value((object as Record<string, unknown>)[key], depth);
      } catch (error) {
        throw within(error, propertyStep(key));
      }
    }
  }

  /** Writes the number of an earlier list of the same keys, from 1, or 0 and the keys. */
  private shape(keys: string[]): void {
    const { shapes, writer } = this;
    for (let index = shapes.length - 1; index >= 0 && index >= shapes.length - RECENT_SHAPES; index--) {
      if (!sameKeys(shapes[index] as string[], keys)) continue;
      writer.varint(index + 1);
      return;
    }
    shapes.push(keys);
    writer.varint(0);
    writer.varint(keys.length);
    for (const key of keys) writeScalar(writer, key);
  }

  private array(array: unknown[], depth: number): void {
    const { length } = array;
    this.writer.varint(length);
    let index = 0;
    try {
      for (; index < length; index++) {
        const element = array[index];
        if (element === undefined && !(index in array)) break;
        this.value(element, depth);
      }
    } catch (error) {
      throw within(error, `[${index}]`);
    }
    if (index < length || hasNamedProperties(array)) this.restOfIrregularArray(array, index, depth);
    refuseSymbols(array);
  }

  /** Goes by keys, because an array with holes can be billions long. */
  private restOfIrregularArray(array: unknown[], start: number, depth: number): void {
    let next = start;
    for (const key of keysOfArray(array).slice(start)) {
      const index = Number(key) >>> 0;
      if (String(index) !== key || index >= array.length) throw strayProperty(key, "a named property of an array");
      this.holes(index - next);
      try {
        this.value(array[index], depth);
      } catch (error) {
        throw within(error, `[${index}]`);
      }
      next = index + 1;
    }
    this.holes(array.length - next);
  }

  private holes(count: number): void {
    if (count === 0) return;
    this.writer.byte(Tag.holes);
    this.writer.varint(count);
  }

  private map(map: Map<unknown, unknown>, depth: number): void {
    this.writer.varint(map.size);
    let position = 0;
    for (const [key, value] of map) {
      let inKey = true;
      try {
        this.value(key, depth);
        inKey = false;
        this.value(value, depth);
      } catch (error) {
        throw within(error, inKey ? `.keys()[${position}]` : mapStep(key, position));
      }
      position++;
    }
  }

  private set(set: Set<unknown>, depth: number): void {
    this.writer.varint(set.size);
    let position = 0;
    try {
      for (const member of set) {
        this.value(member, depth);
        position++;
      }
    } catch (error) {
      throw within(error, `.values()[${position}]`);
    }
  }

  private regExp(pattern: RegExp): void {
    writeScalar(this.writer, pattern.source);
    writeScalar(this.writer, pattern.flags);
    if (!writeScalar(this.writer, pattern.lastIndex)) throw strayProperty("lastIndex", "not a number");
  }

  private bytes(view: ArrayBufferView): void {
    this.writer.byte(byteArrayKindOf(view));
    // A view of a detached buffer is empty, and cannot be viewed again.
    const empty = view.byteLength === 0;
    this.writer.bytes(empty ? new Uint8Array() : new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
  }
}

function refuseOwnProperties(value: object, kind: number): void {
  refuseSymbols(value);
  const names = kind === Tag.date ? addedNamesOfDate(value as Date) : Object.getOwnPropertyNames(value);
  const extra = names[kind === Tag.regExp ? 1 : 0];
  if (extra !== undefined) throw strayProperty(extra, `an added property of a ${value.constructor.name}`);
}

function refuseSymbols(value: object): void {
  const symbol = Object.getOwnPropertySymbols(value)[0];
  if (symbol !== undefined) throw strayProperty(symbol, "keyed by a symbol");
}
