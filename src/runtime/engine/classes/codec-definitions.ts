import { CODEC_FIELDS } from "../../../descriptor/codecs.js";
import { type Codec, URL_CODEC } from "../../codec/index.js";
import type { ValueDefinition } from "./definitions.js";

export function definitionOfCodec(codec: Codec): ValueDefinition {
  return { name: codec.name, class: codec.class as ValueDefinition["class"], fields: CODEC_FIELDS, codec };
}

export const BUILT_IN_VALUES: readonly ValueDefinition[] = [definitionOfCodec(URL_CODEC)];
