/** Values in the JSON form of dumps, but of a bounded size: what is too large or too deep becomes a `Cut`. */
import { escapeKey, type Json, type JsonObject, toJson } from "../../dump/values/index.js";
import { StoredInstance } from "../../runtime/catalog/index.js";
import { defineOwn, Reference } from "../../runtime/codec/index.js";
import { startOf } from "../display/text.js";
import type { Cut, Entry } from "../views.js";
import { Holes, type Member, type Members, membersOf } from "./members.js";
import type { Reader } from "./reader.js";

const MAX_TEXT = 200;
const MAX_ELEMENTS = 32;
const MAX_MEMBERS = 20;
const MAX_DEPTH = 5;
/** Members at all depths of one value. */
const MAX_PARTS = 100;
const HUGE_BIGINT = 10n ** BigInt(MAX_TEXT);

export function preview(reader: Reader, value: unknown, at: string): Json {
  return new Preview(reader).value(value, at);
}

/** @param at The place of its container, which is empty for a collection. */
export function previewEntry(reader: Reader, member: Member, at: string): Entry {
  return new Preview(reader).entry(member, at);
}

/** The text in which a value is read in pages, if it is such a value. Decimal digits would take quadratic time. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "bigint") return value.toString(16).replace(/^-?/, "$&0x");
  return typeof value === "string" || value instanceof RegExp ? String(value) : undefined;
}

class Preview {
  private partsLeft = MAX_PARTS;
  private readonly ancestors: unknown[] = [];

  constructor(private readonly reader: Reader) {}

  value(value: unknown, at: string): Json {
    if (value instanceof Reference) return this.reader.link(value);
    if (value instanceof Holes) return { $holes: value.count };
    if (ArrayBuffer.isView(value)) return this.binary(value as Uint8Array, at);
    const members = membersOf(value);
    return members ? this.container(value as object, members, at) : this.leaf(value, at);
  }

  entry(member: Member, at: string): Entry {
    const { position } = member;
    const place = at === "" ? `${position}` : `${at}.${position}`;
    return {
      position,
      ...("key" in member && { key: this.value(member.key, `${place}k`) }),
      value: this.value(member.value, place),
    };
  }

  private leaf(value: unknown, at: string): Json {
    const isSmallBigint = typeof value === "bigint" && value < HUGE_BIGINT && value > -HUGE_BIGINT;
    const text = isSmallBigint ? undefined : textOf(value);
    if (text === undefined || (text.length <= MAX_TEXT && typeof value !== "bigint"))
      return toJson(value, this.reader.naming);
    const cut: Cut = { $cut: value instanceof RegExp ? "RegExp" : typeof value, size: text.length, at };
    return typeof value === "string" ? { ...cut, first: startOf(text, MAX_TEXT) } : cut;
  }

  private binary(array: Uint8Array, at: string): Json {
    const first = toJson(array.subarray(0, MAX_ELEMENTS), this.reader.naming);
    return array.length <= MAX_ELEMENTS ? first : { $cut: array.constructor.name, size: array.length, at, first };
  }

  private container(container: object, members: Members, at: string): Json {
    const isOpen = this.ancestors.length < MAX_DEPTH && !this.ancestors.includes(container);
    const entries: Entry[] = [];
    let isWhole = true;
    this.ancestors.push(container);
    for (const member of members.from(0)) {
      const hasLongKey = typeof member.key === "string" && member.key.length > MAX_TEXT && !(container instanceof Map);
      isWhole = isOpen && !hasLongKey && entries.length < MAX_MEMBERS && this.partsLeft-- > 0;
      if (!isWhole) break;
      entries.push(this.entry(member, at));
    }
    this.ancestors.pop();
    const [type, first] = this.assemble(container, entries);
    return isWhole ? first : ({ $cut: type, size: members.size, at, first } satisfies Cut);
  }

  private assemble(container: object, entries: Entry[]): [type: string, json: Json] {
    const values = entries.map(({ value }) => value);
    if (Array.isArray(container)) return ["Array", values];
    if (container instanceof Set) return ["Set", { $set: values }];
    if (container instanceof Map) return ["Map", { $map: entries.map(({ key, value }) => [key as Json, value]) }];
    const properties = (spell: (key: string) => string): JsonObject => {
      const json: JsonObject = {};
      for (const { key, value } of entries) defineOwn(json, spell(key as string), value);
      return json;
    };
    if (container instanceof StoredInstance) {
      const { layout } = container;
      return ["Object", { $value: this.reader.naming.valueClassName(layout), layout, fields: properties(String) }];
    }
    return ["Object", Object.getPrototypeOf(container) ? properties(escapeKey) : { $bare: properties(String) }];
  }
}
