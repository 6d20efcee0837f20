import { library } from "../../libraries.js";

/** An encoding that output can have. */
export interface Charset {
  /** As a declaration gives it. */
  readonly name: string;
  readonly isUnicode: boolean;
  readonly hasByteOrderMark: boolean;
  holds(character: string): boolean;
  encode(text: string): Buffer;
}

export const UTF_8: Charset = unicode("UTF-8", (text) => Buffer.from(text));
const UTF_16LE = unicode("UTF-16", (text) => Buffer.from(text, "utf16le"));
const UTF_16BE = unicode("UTF-16", (text) => Buffer.from(text, "utf16le").swap16());
const UNICODE = new Map(Object.entries({ utf8: UTF_8, utf16: UTF_16LE, utf16le: UTF_16LE, utf16be: UTF_16BE }));

/** iconv-lite takes spellings that other readers do not know. */
const REGISTERED_NAMES: readonly [RegExp, string][] = [
  [/^(?:us)?ascii$/, "US-ASCII"],
  [/^(?:latin1|l1|binary)$/, "ISO-8859-1"],
  [/^iso8859(\d\d?)$/, "ISO-8859-$1"],
  [/^(?:windows|win|cp)?(125\d|874)$/, "windows-$1"],
  [/^(?:shiftjis|sjis)$/, "Shift_JIS"],
  [/^eucjp$/, "EUC-JP"],
  [/^euckr$/, "EUC-KR"],
  [/^koi8r$/, "KOI8-R"],
  [/^koi8u$/, "KOI8-U"],
];
const ASCII = String.fromCharCode(...Array(128).keys());

const legacyCharsets = new Map<string, Charset>();

/** Gives `undefined` for what is neither UTF-8, UTF-16 nor a known extension of ASCII. */
export function charsetNamed(label: string): Charset | undefined {
  const key = label.toLowerCase().replace(/[^a-z0-9]/g, "");
  const [pattern, spelling] = REGISTERED_NAMES.find(([each]) => each.test(key)) ?? [];
  const name = pattern && spelling ? key.replace(pattern, spelling) : label;
  if (/utf|cesu|ucs/.test(key)) return UNICODE.get(key);
  return legacyCharsets.get(name) ?? legacy(name);
}

function unicode(name: string, encode: (text: string) => Buffer): Charset {
  return { name, isUnicode: true, hasByteOrderMark: name === "UTF-16", holds: () => true, encode };
}

function legacy(name: string): Charset | undefined {
  const iconv = library("iconv-lite");
  if (!/^[A-Za-z][\w.-]*$/.test(name) || !iconv.encodingExists(name)) return undefined;
  const encode = (text: string): Buffer => iconv.encode(text, name);
  if (encode(ASCII).toString("latin1") !== ASCII) return undefined;
  // The bytes that an encoding leaves undefined decode to U+FFFD, so it only seems to be held.
  const held = new Map([["\uFFFD", false]]);
  const holds = (character: string): boolean => {
    if (!held.has(character)) held.set(character, iconv.decode(encode(character), name) === character);
    return held.get(character) as boolean;
  };
  const charset = { name, isUnicode: false, hasByteOrderMark: false, holds, encode };
  legacyCharsets.set(name, charset);
  return charset;
}
