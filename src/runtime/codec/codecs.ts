import { CODEC_DATA } from "../../descriptor/codecs.js";
import { messageOf } from "../../errors.js";
import { type DecodeContext, unpack } from "./decoder.js";
import type { Codec } from "./define-codec.js";
import { Encoder, type InstanceType, ReadyInstance } from "./encoder.js";
import { Packed } from "./packed.js";
import { classNameOf, Refusal } from "./refusal.js";

const MAX_NESTING = 100;

/** Opens frozen data, and leaves the values of other codecs in it as data too. */
const THAWING: DecodeContext = {
  reference() {},
  createInstance: (layout) => new ReadyInstance(layout),
  fillInstance(instance, _layout, _keys, [data]) {
    (instance as ReadyInstance).fields[CODEC_DATA] = data;
  },
};

/** The codecs of one database, with the layouts that it gives them. */
export class Codecs {
  /** Whether any value has been encoded. */
  wasUsed = false;

  private readonly byPrototype = new Map<unknown, CodecType>();
  private readonly byLayout = new Map<number, CodecType>();

  constructor(codecs: Iterable<readonly [layout: number, codec: Codec]>) {
    for (const [layout, codec] of codecs) {
      const type = new CodecType(codec, layout, this);
      this.byPrototype.set(codec.class.prototype, type);
      this.byLayout.set(layout, type);
    }
  }

  /** That of the value's class, or of its nearest ancestor that has one. */
  of(value: object): CodecType | undefined {
    for (let link = Object.getPrototypeOf(value); link !== null; link = Object.getPrototypeOf(link)) {
      const type = this.byPrototype.get(link);
      if (type !== undefined) return type;
    }
    return undefined;
  }

  at(layout: number): CodecType | undefined {
    return this.byLayout.get(layout);
  }
}

/** Writes and reads one codec's values. Each owns its data, which shares nothing with what is around it. */
export class CodecType implements InstanceType {
  /** For a value that encodes to other data than it was decoded from. While it still does, it has not been changed. */
  private readonly origins = new WeakMap<object, { readonly stored: unknown; readonly encoded: unknown }>();

  constructor(
    readonly codec: Codec,
    readonly layout: number,
    private readonly all: Codecs,
  ) {}

  /** @param holders The values of codecs in whose data it is. */
  fieldsOf(instance: object, holders: readonly object[] = []): object {
    this.all.wasUsed = true;
    const encoded = this.frozenDataOf(instance, holders);
    const prototype: unknown = Object.getPrototypeOf(instance);
    if (prototype !== this.codec.class.prototype && Object.getPrototypeOf(this.copyFrom(encoded)) !== prototype) {
      const name = classNameOf(instance);
      throw this.refusal(`it is an instance of ${name}, and decode gives another class. Give ${name} its own codec.`);
    }
    const origin = this.origins.get(instance);
    const data = origin && isSame(origin.encoded, encoded) ? origin.stored : encoded;
    return { [CODEC_DATA]: data instanceof Packed ? unpack(data, THAWING) : data };
  }

  isInterned(instance: object): boolean {
    try {
      const encoded = this.frozenDataOf(instance, []);
      const first = this.copyFrom(encoded);
      return this.copyFrom(encoded) === first;
    } catch {
      return false;
    }
  }

  /** Makes a value that, until it is changed, is written as the very data that it was made from. */
  revive(data: unknown): object {
    // First, since `decode` may change its argument.
    const stored = this.freeze(data, "data", []);
    const instance = this.decode(data);
    this.origins.delete(instance);
    try {
      const encoded = this.frozenDataOf(instance, []);
      if (!isSame(stored, encoded)) this.origins.set(instance, { stored, encoded });
    } catch {
      // It is refused when it is written, unless the call replaces it.
    }
    return instance;
  }

  decode(data: unknown): object {
    const instance = this.attempt("decode", data);
    if (Object.prototype.isPrototypeOf.call(this.codec.class.prototype, instance as object)) return instance as object;
    throw this.refusal("its decode gave no instance of the codec's class.");
  }

  /** What `encode` gives, or `undefined` if it throws: the value is then refused when it is written. */
  peek(instance: object): unknown {
    try {
      return this.codec.encode(instance);
    } catch {
      return undefined;
    }
  }

  private copyFrom(frozen: unknown): object {
    const reviverOf = (layout: number): CodecType | undefined => this.all.at(layout);
    return this.decode(frozen instanceof Packed ? unpack(frozen, { ...THAWING, reviverOf }, "A codec's data") : frozen);
  }

  private frozenDataOf(instance: object, holders: readonly object[]): unknown {
    if (holders.includes(instance)) throw this.refusal("its data leads back to the value itself. Give plain data.");
    if (holders.length >= MAX_NESTING) throw this.refusal(`values of codecs nest over ${MAX_NESTING} deep.`);
    return this.freeze(this.attempt("encode", instance), "encode()", [...holders, instance]);
  }

  /** A primitive, or else a `Packed`. */
  private freeze(data: unknown, root: string, holders: readonly object[]): unknown {
    if (data === null || !["object", "function", "symbol"].includes(typeof data)) return data;
    const identify = (value: object): InstanceType | string => {
      const type = this.all.of(value);
      if (!type) return `is an instance of ${classNameOf(value)}. Give plain data, or values of other codecs.`;
      return {
        layout: type.layout,
        fieldsOf: () => type.fieldsOf(value, holders),
        isInterned: () => type.isInterned(value),
      };
    };
    try {
      return new Encoder({ identify }).pack(data, root);
    } catch (error) {
      throw this.refusal(messageOf(error), error);
    }
  }

  private attempt(step: "encode" | "decode", input: unknown): unknown {
    try {
      return this.codec[step](input);
    } catch (error) {
      throw this.refusal(`its ${step} threw: ${messageOf(error)}`, error);
    }
  }

  private refusal(reason: string, cause?: unknown): Refusal {
    return new Refusal(`is a value of the codec ${this.codec.name}, but ${reason}`, "OZONE_UNSTORABLE", cause);
  }
}

function isSame(first: unknown, second: unknown): boolean {
  return first instanceof Packed ? second instanceof Packed && first.data === second.data : Object.is(first, second);
}
