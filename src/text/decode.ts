/** The one place where the bytes of users' text files become text. It follows what a file says, and never guesses. */
import { UserError } from "../errors.js";
import { library } from "../libraries.js";
import { type Position, positionsIn } from "./position.js";

/** The bytes are not text in the encoding that they claim. The message does not name the file. */
export class UndecodableText extends UserError {
  constructor(
    message: string,
    readonly position: Position,
  ) {
    super(message);
  }
}

/** Longest first, since the mark of UTF-32LE starts with that of UTF-16LE. */
const UNICODE_ENCODINGS = ["UTF-32LE", "UTF-32BE", "UTF-8", "UTF-16LE", "UTF-16BE"];
const DECLARED_ENCODING = /^(<\?xml\s[^>]*?\bencoding\s*=\s*["'])([^"'>]*)["']/;
const SAVE_AS_UTF8 = "Save the file as UTF-8";

/** Decodes UTF-8, UTF-16 or UTF-32, and drops the byte-order mark. */
export function decodeText(bytes: Buffer): string {
  return decodeStrictly(bytes, evidentEncoding(bytes) ?? "UTF-8", `${SAVE_AS_UTF8}.`);
}

/**
 * As `decodeText`, and follows the `encoding` of an XML declaration. A byte-order mark wins over the declaration,
 * which an editor leaves as it was when it saves in another encoding.
 */
export function decodeXml(bytes: Buffer): string {
  const encoding = evidentEncoding(bytes) ?? declaredEncoding(bytes) ?? "UTF-8";
  const example = '<?xml version="1.0" encoding="windows-1252"?>';
  return decodeStrictly(bytes, encoding, `${SAVE_AS_UTF8}, or declare the encoding that it has, as in ${example}.`);
}

/** From the byte-order mark, or else from the zero bytes around a first character in ASCII. */
export function evidentEncoding(bytes: Buffer): string | undefined {
  const marked = UNICODE_ENCODINGS.find((encoding) => {
    const mark = library("iconv-lite").encode("\ufeff", encoding, { addBOM: false });
    return mark.equals(bytes.subarray(0, mark.length));
  });
  const zeros = Array.from(bytes.subarray(0, 4), (byte) => (byte === 0 ? "0" : "x")).join("");
  return marked ?? { x000: "UTF-32LE", "000x": "UTF-32BE", x0x0: "UTF-16LE", "0x0x": "UTF-16BE" }[zeros];
}

export function declaredEncoding(bytes: Buffer): string | undefined {
  const [, before, name] = DECLARED_ENCODING.exec(bytes.toString("latin1", 0, 1024)) ?? [];
  if (before === undefined || name === undefined) return undefined;
  const refusal = (reason: string): UndecodableText =>
    new UndecodableText(
      `The file declares the encoding "${name}", ${reason}. ${SAVE_AS_UTF8} and declare encoding="UTF-8".`,
      positionsIn(before)(before.length),
    );
  const iconv = library("iconv-lite");
  if (!iconv.encodingExists(name)) throw refusal("which is not supported");
  if (iconv.decode(bytes.subarray(0, before.length), name) !== before) throw refusal("but is not saved in it");
  return name;
}

function decodeStrictly(bytes: Buffer, encoding: string, advice: string): string {
  const text = library("iconv-lite").decode(bytes, encoding);
  const damage = firstDamage(bytes, text, encoding);
  if (damage < 0) return text;
  throw new UndecodableText(`The bytes here are not valid ${encoding}. ${advice}`, positionsIn(text)(damage));
}

/** Bytes that mean nothing decode as U+FFFD or a lone surrogate, or are dropped from the end. */
export function firstDamage(bytes: Buffer, text: string, encoding: string): number {
  if (!/^utf/i.test(encoding)) return text.indexOf("\ufffd");
  const loneSurrogate = text.search(/\p{Surrogate}/u);
  if (loneSurrogate >= 0) return loneSurrogate;

  // In Unicode a U+FFFD may be the file's own, so the text is encoded again and compared.
  const iconv = library("iconv-lite");
  const again = iconv.encode(iconv.decode(bytes, encoding, { stripBOM: false }), encoding, { addBOM: false });
  if (again.equals(bytes)) return -1;
  const differsAt = bytes.findIndex((byte, offset) => byte !== again[offset]);
  const intact = iconv.decode(bytes.subarray(0, differsAt < 0 ? bytes.length : differsAt), encoding);
  return intact.replace(/\ufffd$/, "").length;
}
