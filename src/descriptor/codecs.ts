/** To the catalog, to descriptors and to tools with no classes, a codec is a value class with one field. */
import type { FieldModel } from "./model.js";

/** The field that holds what `encode` gave. No class of a user's can have one of this name. */
export const CODEC_DATA = "$data";

export const CODEC_FIELDS: readonly FieldModel[] = [{ name: CODEC_DATA, scope: "public", schema: {} }];

/** The stored name of the built-in codec. A user's own value class may be named URL. */
export const URL_CODEC_NAME = "$URL";

export const CODEC_NAME_RULE = "Use letters, digits and _ . : / @ -";

export function isCodecName(name: unknown): name is string {
  return typeof name === "string" && /^[\p{ID_Continue}.:/@-]+$/u.test(name);
}

export function isCodec({ fields }: { readonly fields: readonly { readonly name: string }[] }): boolean {
  return fields[0]?.name === CODEC_DATA;
}
