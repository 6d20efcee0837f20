import { types } from "node:util";
import { builtinTagOf, type Codec, URL_CODEC } from "../runtime/codec/index.js";
import { codecOf, OzoneObject } from "../runtime/engine/index.js";

/** Database objects are compared by identity, primitives as by `includes`, and plain values by structure. */
export function sameValue(first: unknown, second: unknown): boolean {
  if (!isPlain(first) || !isPlain(second)) return first === second || Object.is(first, second);
  return new Comparison().same(first, second);
}

/** A test of whether a value is among these. Primitives and database objects are found in constant time. */
export function membership(values: Iterable<unknown>): (value: unknown) => boolean {
  const all = new Set(values);
  const plain = [...all].filter(isPlain);
  return (value) => (isPlain(value) ? plain.some((each) => sameValue(each, value)) : all.has(value));
}

export function isPlain(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(value instanceof OzoneObject);
}

class Comparison {
  /** The pairs being compared further up, which are taken to be equal so that cycles end. */
  private readonly assumed = new Map<object, object[]>();

  same(first: unknown, second: unknown): boolean {
    if (!isPlain(first) || !isPlain(second) || first === second) return first === second || Object.is(first, second);
    const partners = this.assumed.get(first) ?? [];
    if (partners.includes(second)) return true;
    this.assumed.set(first, [...partners, second]);
    const result = this.sameContents(first, second);
    if (!result) this.assumed.set(first, partners);
    return result;
  }

  private sameContents(first: object, second: object): boolean {
    if (kindOf(first) !== kindOf(second)) return false;
    // Such a value may hide its state, or keep caches beside it.
    const codec: Codec | undefined = first instanceof URL ? URL_CODEC : codecOf(first)?.codec;
    if (codec !== undefined) return this.same(codec.encode(first), codec.encode(second));
    if (types.isDate(first)) return Object.is(first.getTime(), (second as Date).getTime());
    if (types.isRegExp(first)) return String(first) === String(second);
    if (ArrayBuffer.isView(first)) return bytesOf(first).equals(bytesOf(second as ArrayBufferView));
    if (types.isMap(first) || types.isSet(first)) return this.sameMembers([...first], [...(second as Set<unknown>)]);
    if (Array.isArray(first) && first.length !== (second as unknown[]).length) return false;
    const keys = Object.keys(first);
    return (
      keys.length === Object.keys(second).length &&
      keys.every((key) => Object.hasOwn(second, key) && this.same(Reflect.get(first, key), Reflect.get(second, key)))
    );
  }

  /** In any order. */
  private sameMembers(first: unknown[], second: unknown[]): boolean {
    return (
      first.length === second.length &&
      first.every((member) => {
        const match = second.findIndex((candidate) => this.same(member, candidate));
        return match >= 0 && second.splice(match, 1).length > 0;
      })
    );
  }
}

function kindOf(value: object): unknown {
  return ArrayBuffer.isView(value) ? value.constructor.name : (builtinTagOf(value) ?? Object.getPrototypeOf(value));
}

function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}
