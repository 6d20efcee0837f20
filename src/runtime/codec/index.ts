/** Values to bytes and back, for the disk and the wire. The format is in docs/formats/values.md. */

export { builtinTagOf } from "./builtin-kinds.js";
export { ByteReader, malformed } from "./byte-reader.js";
export { writeVarint } from "./byte-writer.js";
export { Codecs, type CodecType } from "./codecs.js";
export { Copier } from "./copier.js";
export { type DecodeContext, decode, defineOwn, type Root, unpack } from "./decoder.js";
export { type Codec, defineCodec, URL_CODEC } from "./define-codec.js";
export { type EncodeContext, Encoder, type InstanceType, ReadyInstance } from "./encoder.js";
export { noteChange, notesOf, SMALL_VALUE_WEIGHT, sizeOf, weightOfSlot } from "./entry-list.js";
export { MAX_DEPTH, MAX_ENCODED_BYTES } from "./limits.js";
export { bytesOf, Packed, type Payload } from "./packed.js";
export { describePrimitive, mapStep, propertyStep } from "./paths.js";
export { decodePlain, encodePlain, PLAIN, withLeading } from "./plain.js";
export { identityOf, idOf, Reference } from "./reference.js";
export { classNameOf } from "./refusal.js";
export { instanceMark } from "./scalars.js";
export { sameKeys } from "./shapes.js";
export { detached } from "./short-strings.js";
export { bareCopy, decodeSlots, encodeSlots, type Slots } from "./slots.js";
export { footprintOf, forEachReference, HARMLESS_BYTES } from "./survey.js";
export { Tag } from "./tags.js";
export { canFreeze, MAX_TEMPLATE_LENGTH, type Template, timeIn } from "./template.js";
