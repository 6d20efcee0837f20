import { UserError } from "../../errors.js";
import { StoredInstance } from "../../runtime/catalog/index.js";
import { defineOwn, idOf, MAX_DEPTH, type Reference } from "../../runtime/codec/index.js";
import { isJsonObject, type Json, type JsonObject, LONG_LIST, tagOf, unescapeKey } from "./json.js";
import { MALFORMED, readBigint, readBytes, readDate, readNumber, readRegExp, readUndefined } from "./leaves.js";
import type { ClassLabel } from "./naming.js";

/** The JSON is not the form of any value. */
export class MalformedValue extends UserError {}

/** Turns names back into a database's numbers, or throws. What is optional may be missing from typed input. */
export interface Numbering {
  reference(id: number, label: Partial<ClassLabel>): Reference;
  layout(className: string, layout: number | undefined): number;
}

/** An example of each tag, which also lists the keys that may go with it. */
const EXAMPLES: Record<string, JsonObject | undefined> = {
  $undefined: { $undefined: true },
  $number: { $number: "NaN" },
  $bigint: { $bigint: "12" },
  $date: { $date: "2030-01-31T12:00:00Z" },
  $regexp: { $regexp: "^a+", flags: "i", lastIndex: 0 },
  $bytes: { $bytes: "AAE=", type: "Buffer" },
  $map: { $map: [["key", 1]] },
  $set: { $set: [1, 2] },
  $bare: { $bare: { key: 1 } },
  $ref: { $ref: "o16", class: "Account", classId: 3 },
  $value: { $value: "Money", layout: 5, fields: { cents: 1 } },
  $shared: { $shared: 1, value: [] },
  $same: { $same: 1 },
  $holes: { $holes: 2 },
};

const MAX_ARRAY_LENGTH = 2 ** 32 - 1;

/** Reads the JSON form into what `CLASSLESS` decodes. The values that one reader reads may share structure. */
export class JsonReader {
  private readonly shared = new Map<number, unknown>();

  constructor(private readonly numbering: Numbering) {}

  read(json: Json): unknown {
    return this.value(json, 0);
  }

  /** @param label That of the `$shared` around it. A container takes it before its members, which may lead back. */
  private value(json: Json, depth: number, label?: number): unknown {
    if (typeof json !== "object" || json === null) return this.remember(json, label);
    // The limit itself is the encoder's to enforce. This only keeps the stack from overflowing.
    if (depth > MAX_DEPTH + 1) throw new MalformedValue("It nests deeper than 1,000 levels. Link objects instead.");
    if (Array.isArray(json)) return this.array(json, depth + 1, label);
    const tag = tagOf(json);
    if (tag === undefined) return this.properties(this.remember({}, label), json, depth + 1, unescapeKey);

    const example = EXAMPLES[tag];
    if (example === undefined) {
      throw new MalformedValue(
        `${JSON.stringify(tag)} is not one of the tags ${Object.keys(EXAMPLES).join(", ")}. ` +
          `For a key that starts with $, double it: ${JSON.stringify(`$${tag}`)}.`,
      );
    }
    const hasStrayKey = Object.keys(json).some((key) => !Object.hasOwn(example, key));
    const value = hasStrayKey ? MALFORMED : this.tagged(tag, json, depth, label);
    if (value !== MALFORMED) return this.remember(value, label);
    throw new MalformedValue(`Its ${tag} is malformed or out of place. Write it like ${JSON.stringify(example)}.`);
  }

  private tagged(tag: string, json: JsonObject, depth: number, label: number | undefined): unknown {
    const content = json[tag];
    switch (tag) {
      case "$undefined":
        return readUndefined(json);
      case "$number":
        return readNumber(json);
      case "$bigint":
        return readBigint(json);
      case "$date":
        return readDate(json);
      case "$regexp":
        return readRegExp(json, json.lastIndex === undefined ? 0 : this.value(json.lastIndex, depth + 1));
      case "$bytes":
        return readBytes(json);
      case "$ref":
        return this.reference(json);
      case "$map":
        return Array.isArray(content) ? this.map(content, depth + 1, label) : MALFORMED;
      case "$set":
        return Array.isArray(content) ? this.set(content, depth + 1, label) : MALFORMED;
      case "$bare":
        if (!isJsonObject(content)) return MALFORMED;
        return this.properties(this.remember(Object.create(null), label), content, depth + 1);
      case "$value":
        return this.instance(json, depth + 1, label);
      case "$shared":
        if (!isCount(content) || this.shared.has(content) || label !== undefined) return MALFORMED;
        return json.value === undefined ? MALFORMED : this.value(json.value, depth, content);
      case "$same":
        if (this.shared.has(content as number)) return this.shared.get(content as number);
        throw new MalformedValue(`No "$shared" with the label ${JSON.stringify(content)} comes before its "$same".`);
      default:
        return MALFORMED;
    }
  }

  private remember<T>(value: T, label: number | undefined): T {
    if (label !== undefined) this.shared.set(label, value);
    return value;
  }

  private properties(object: object, json: JsonObject, depth: number, spell: (key: string) => string = String): object {
    for (const key of Object.keys(json)) defineOwn(object, spell(key), this.value(json[key] as Json, depth));
    return object;
  }

  private array(json: Json[], depth: number, label: number | undefined): unknown[] {
    const inPlace = json.length >= LONG_LIST && !json.some(holesIn);
    const array = this.remember<unknown[]>(inPlace ? json : [], label);
    let length = 0;
    for (const member of inPlace ? json : usingUp(json)) {
      const holes = holesIn(member);
      if (holes > 0) length += holes;
      else array[length++] = this.value(member, depth);
    }
    if (length > MAX_ARRAY_LENGTH) throw new MalformedValue("It has more holes than an array has places.");
    // An array that has grown has room to spare, which for a short one is most of its size.
    if (!inPlace && label === undefined && length === json.length && array.length === length) return array.slice();
    if (array.length < length) {
      // Setting `length` would allocate room for every hole.
      array[length - 1] = undefined;
      Reflect.deleteProperty(array, length - 1);
    }
    return array;
  }

  private map(entries: Json[], depth: number, label: number | undefined): unknown {
    const map = this.remember(new Map<unknown, unknown>(), label);
    for (const entry of usingUp(entries)) {
      if (!Array.isArray(entry) || entry.length !== 2) return MALFORMED;
      map.set(this.value(entry[0] as Json, depth), this.value(entry[1] as Json, depth));
    }
    return map;
  }

  private set(members: Json[], depth: number, label: number | undefined): Set<unknown> {
    const set = this.remember(new Set<unknown>(), label);
    for (const member of usingUp(members)) set.add(this.value(member, depth));
    return set;
  }

  private reference({ $ref, class: name, classId }: JsonObject): unknown {
    const id = typeof $ref === "string" ? idOf($ref) : undefined;
    if (id === undefined || (name !== undefined && typeof name !== "string")) return MALFORMED;
    return classId === undefined || isCount(classId)
      ? this.numbering.reference(id, { class: name, classId })
      : MALFORMED;
  }

  private instance({ $value, layout, fields }: JsonObject, depth: number, label: number | undefined): unknown {
    if (typeof $value !== "string" || !isJsonObject(fields)) return MALFORMED;
    if (layout !== undefined && !isCount(layout)) return MALFORMED;
    const instance = this.remember(new StoredInstance(this.numbering.layout($value, layout)), label);
    this.properties(instance.fields, fields, depth);
    return instance;
  }
}

function usingUp(list: Json[]): Iterable<Json> {
  return list.length < LONG_LIST ? list : emptying(list);
}

function* emptying(list: Json[]): Generator<Json> {
  for (let index = 0; index < list.length; index++) {
    yield list[index] as Json;
    if (typeof list[index] === "object") list[index] = null;
  }
  list.length = 0;
}

function holesIn(member: Json): number {
  return isJsonObject(member) && isCount(member.$holes) && Object.keys(member).length === 1 ? member.$holes : 0;
}

function isCount(json: Json | undefined): json is number {
  return Number.isSafeInteger(json) && (json as number) > 0;
}
