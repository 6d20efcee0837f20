import { CODEC_NAME_RULE, isCodecName, URL_CODEC_NAME } from "../../descriptor/codecs.js";
import { OzoneError } from "../../errors.js";
import { isBuiltinPrototype } from "./builtin-kinds.js";

/** How the instances of a class that cannot be tagged `@value` are stored and sent. */
export interface Codec<Value = unknown, Data = unknown, Name extends string = string> {
  /** What is stored with each value, so it must stay the same while any is. */
  readonly name: Name;
  readonly class: { readonly prototype: Value };
  /** Gives plain data, which may hold values of other codecs. It must not change the value. */
  encode(value: Value): Data;
  /** Gives an instance of the class. The data may come from a client, or from an earlier version of `encode`. */
  decode(data: Data): Value;
}

/** Defines a codec. Export the result, with the tag `@codec` in a doc comment, for `ozone opp` to find. */
export function defineCodec<Value extends object, Data, Name extends string = string>(
  codec: Codec<Value, Data, Name>,
): Codec<Value, Data, Name> {
  const problem = problemOf(codec);
  if (problem !== undefined) throw new OzoneError("OZONE_BAD_ARGUMENT", `defineCodec: ${problem}.`);
  return codec;
}

export const URL_CODEC: Codec<URL, string> = {
  name: URL_CODEC_NAME,
  class: URL,
  encode: (url) => url.href,
  decode: (href) => new URL(href),
};

function problemOf(codec: Partial<Codec> | undefined): string | undefined {
  if (!isCodecName(codec?.name)) return `${JSON.stringify(codec?.name)} is not a name. ${CODEC_NAME_RULE}`;
  const { name, class: type } = codec;
  if (typeof type !== "function" || !(type as Codec["class"]).prototype) return `the class of ${name} is not a class`;
  const { prototype } = type as Codec<object>["class"];
  if (prototype === URL.prototype || isBuiltinPrototype(prototype)) {
    return `the class of ${name} is stored without a codec. Remove the codec`;
  }
  const missing = (["encode", "decode"] as const).find((key) => typeof codec[key] !== "function");
  return missing && `${missing} of ${name} is not a function`;
}
