import { library } from "../libraries.js";
import { firstDamage } from "./decode.js";

/** Enough for an XML declaration. */
export const HEAD_BYTES = 1024;

interface LegacyDecoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
  /** The unfinished character, in encodings with several bytes to one. */
  readonly prevBytes?: number[];
}

/** Decodes bytes that are cut anywhere, and drops the byte-order mark. */
export class PieceDecoder {
  /** The text that was last returned stops before bytes that mean nothing. */
  isBroken = false;
  private isFirst = true;
  /** The start of a character, which is held back so that each piece decodes alone. */
  private rest: Buffer = Buffer.alloc(0);
  private readonly legacy: LegacyDecoder | undefined;

  constructor(readonly encoding: string) {
    const isUnicode = /^utf-?(8|16[lb]e|32[lb]e)$/i.test(encoding);
    this.legacy = isUnicode ? undefined : library("iconv-lite").getDecoder(encoding);
  }

  write(chunk: Buffer): string {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    if (this.legacy !== undefined) return this.intact(this.writeLegacy(this.legacy, bytes));
    const end = lastBoundary(bytes, this.encoding);
    this.rest = Buffer.from(bytes.subarray(end));
    return this.unicode(bytes.subarray(0, end));
  }

  end(): string {
    if (this.legacy === undefined) return this.unicode(this.rest);
    return this.intact(this.legacy.write(this.rest) + (this.legacy.end() ?? ""));
  }

  /** iconv-lite can drop the end of a chunk whose first byte completes a surrogate pair, so it keeps no bytes. */
  private writeLegacy(decoder: LegacyDecoder, bytes: Buffer): string {
    const text = decoder.write(bytes);
    this.rest = Buffer.from(decoder.prevBytes ?? []);
    if (this.rest.length > 0) decoder.end();
    return text;
  }

  private unicode(bytes: Buffer): string {
    if (bytes.length === 0) return "";
    const text = library("iconv-lite").decode(bytes, this.encoding, { stripBOM: false });
    const isSuspect = text.includes("\ufffd") || !text.isWellFormed() || text === "";
    const intact = this.intact(text, isSuspect ? firstDamage(bytes, text, this.encoding) : -1);
    const hasMark = this.isFirst && intact.startsWith("\ufeff");
    this.isFirst = false;
    return hasMark ? intact.slice(1) : intact;
  }

  private intact(text: string, damage: number = text.indexOf("\ufffd")): string {
    if (damage < 0) return text;
    this.isBroken = true;
    return text.slice(0, damage);
  }
}

function lastBoundary(bytes: Buffer, encoding: string): number {
  const { length } = bytes;
  if (encoding.includes("32")) return length - (length % 4);
  if (encoding.includes("16")) {
    const end = length - (length % 2);
    const highByte = bytes[end - (/le$/i.test(encoding) ? 1 : 2)] ?? 0;
    return (highByte & 0xfc) === 0xd8 ? end - 2 : end;
  }
  const lead = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc0);
  return lead < 0 ? length : Math.max(0, length - 3) + lead;
}
