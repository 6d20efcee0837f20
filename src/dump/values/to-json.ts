import { StoredInstance } from "../../runtime/catalog/index.js";
import { defineOwn, identityOf, Reference } from "../../runtime/codec/index.js";
import { escapeKey, type Json, type JsonObject, LONG_LIST } from "./json.js";
import type { Naming } from "./naming.js";

const UNDEFINED = Object.freeze({ $undefined: true });

/** The JSON form of a value that was decoded with `CLASSLESS`. */
export function toJson(value: unknown, naming: Naming): Json {
  return new JsonWriter(value, naming).value(value);
}

/**
 * The JSON form of an object's fields, which may share structure. Their names are not escaped.
 * It uses the values up, so that a large one is not in memory twice.
 */
export function fieldsToJson(fields: object, naming: Naming): JsonObject {
  return new JsonWriter(fields, naming, true).properties(fields);
}

class JsonWriter {
  private readonly repeated: Set<object>;
  private readonly labels = new Map<object, number>();

  constructor(
    root: unknown,
    private readonly naming: Naming,
    private readonly usesUp = false,
  ) {
    this.repeated = repeatedIn(root);
  }

  value(value: unknown): Json {
    if (typeof value !== "object" || value === null) return scalar(value);
    if (value instanceof Reference) return { $ref: identityOf(value.id), ...this.naming.classLabel(value.classId) };
    if (!this.repeated.has(value)) return this.container(value);
    const label = this.labels.get(value);
    if (label !== undefined) return { $same: label };
    this.labels.set(value, this.labels.size + 1);
    return { $shared: this.labels.size, value: this.container(value) };
  }

  properties(object: object, spell: (key: string) => string = String): JsonObject {
    const json: JsonObject = {};
    for (const key of Object.keys(object)) defineOwn(json, spell(key), this.value(Reflect.get(object, key)));
    return json;
  }

  private container(value: object): Json {
    if (Array.isArray(value)) return this.array(value);
    if (value instanceof Map)
      return { $map: this.members(this.taken(value), ([key, member]) => [this.value(key), this.value(member)]) };
    if (value instanceof Set) return { $set: this.members(this.taken(value)) };
    if (value instanceof Date) return { $date: value.toJSON() };
    if (value instanceof RegExp) {
      const { source, flags, lastIndex } = value;
      return { $regexp: source, flags, ...(!Object.is(lastIndex, 0) && { lastIndex: scalar(lastIndex) }) };
    }
    if (ArrayBuffer.isView(value)) {
      const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
      return { $bytes: bytes.toString("base64"), type: value.constructor.name };
    }
    if (value instanceof StoredInstance) {
      const { layout, fields } = value;
      return { $value: this.naming.valueClassName(layout), layout, fields: this.properties(fields) };
    }
    return Object.getPrototypeOf(value) ? this.properties(value, escapeKey) : { $bare: this.properties(value) };
  }

  private taken<Member>(container: Iterable<Member> & { clear(): void }): Member[] {
    const members = [...container];
    if (this.usesUp) container.clear();
    return members;
  }

  /** Converts a long list in place. A short one is made anew, in the form for which `JSON.stringify` needs least stack. */
  private members<Member>(list: Member[], convert = (member: Member): Json => this.value(member)): Json[] {
    if (list.length < LONG_LIST) {
      const short: Json[] = [];
      for (const member of list) short.push(convert(member));
      return short.slice();
    }
    const json = list as Json[];
    for (let index = 0; index < list.length; index++) json[index] = convert(list[index] as Member);
    return json;
  }

  /** Goes by keys, because an array with holes can be billions long. */
  private array(array: unknown[]): Json[] {
    if (isDense(array)) return this.members(this.usesUp ? array : array.slice());
    const json: Json[] = [];
    let next = 0;
    for (const key of Object.keys(array)) {
      const index = Number(key);
      if (index > next) json.push({ $holes: index - next });
      json.push(this.value(array[index]));
      next = index + 1;
    }
    if (array.length > next) json.push({ $holes: array.length - next });
    return json;
  }
}

function isDense(array: unknown[]): boolean {
  for (let index = 0; index < array.length; index++) if (!(index in array)) return false;
  return true;
}

function scalar(value: unknown): Json {
  if (value === undefined) return UNDEFINED;
  if (typeof value === "bigint") return { $bigint: String(value) };
  if (Object.is(value, -0)) return { $number: "-0" };
  return typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : (value as Json);
}

function repeatedIn(root: unknown): Set<object> {
  const seen = new Set<object>();
  const repeated = new Set<object>();
  const meet = (value: unknown): void => {
    if (typeof value !== "object" || value === null || value instanceof Reference) return;
    (seen.has(value) ? repeated : seen).add(value);
  };
  meet(root);
  for (const container of seen) for (const member of partsOf(container)) meet(member);
  return repeated;
}

/** The keys and values directly inside a container that was decoded with `CLASSLESS`. */
export function partsOf(container: object): Iterable<unknown> {
  if (container instanceof Map) return [...container.keys(), ...container.values()];
  if (container instanceof Set || (Array.isArray(container) && isDense(container))) return container;
  if (ArrayBuffer.isView(container)) return [];
  return Object.values(container instanceof StoredInstance ? container.fields : container);
}
