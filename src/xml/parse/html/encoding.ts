import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { library } from "../../../libraries.js";
import { evidentEncoding } from "../../../text/decode.js";
import { PieceDecoder } from "../../../text/piece-decoder.js";
import { positionsIn } from "../../../text/position.js";
import { Fault, undecodable } from "../fault.js";
import { parsePage, walk } from "./tree.js";

/** Browsers look at 1,024 bytes, and start again if a later `meta` disagrees. */
const PRESCAN_BYTES = 64 * 1024;
const CHARSET = /charset\s*=\s*["']?([^\s"';]+)/i;
const WINDOWS_1252 = "windows-1252";
/** The names of the web that iconv-lite knows by another. */
const ALIASES: Record<string, string> = { "iso-8859-8-i": "iso-8859-8", "x-mac-cyrillic": "maccyrillic" };

/** By the byte-order mark, `given`, or a `meta` element; else as UTF-8 if it is valid, and else as windows-1252. */
export function decodePage(bytes: Buffer, given: string | undefined): string {
  const encoding =
    evidentEncoding(bytes) ??
    (given === undefined ? metaEncoding(bytes) : (webEncoding(given) ?? given)) ??
    (isUtf8(bytes) ? "UTF-8" : WINDOWS_1252);
  const iconv = library("iconv-lite");
  // On the web its five unassigned bytes are the control characters with their numbers.
  if (encoding === WINDOWS_1252) {
    return iconv
      .decode(bytes, encoding)
      .replace(/\ufffd/g, (_, offset) => String.fromCharCode(bytes[offset] as number));
  }
  if (!iconv.encodingExists(encoding)) {
    throw new Fault(`The page declares the encoding "${encoding}", which is not supported. Save it as UTF-8.`);
  }
  const decoder = new PieceDecoder(encoding);
  let text = decoder.write(bytes);
  if (!decoder.isBroken) text += decoder.end();
  if (!decoder.isBroken) return text;
  throw Object.assign(undecodable(encoding), { position: positionsIn(text)(text.length) });
}

function metaEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString("latin1", 0, PRESCAN_BYTES);
  if (!/charset/i.test(head)) return undefined;
  for (const node of walk(parsePage(head))) {
    if (node === null || !("tagName" in node) || node.tagName !== "meta") continue;
    const attribute = (name: string): string | undefined => node.attrs.find((each) => each.name === name)?.value;
    const isContentType = attribute("http-equiv")?.toLowerCase() === "content-type";
    const label = attribute("charset") ?? (isContentType ? CHARSET.exec(attribute("content") ?? "")?.[1] : undefined);
    const encoding = label === undefined ? undefined : webEncoding(label);
    // A page in which the tag could be read as ASCII is not in UTF-16.
    if (encoding !== undefined) return /^utf-?(16|32)/i.test(encoding) ? "UTF-8" : encoding;
  }
  return undefined;
}

/** What a label means on the web, where `iso-8859-1` and `ascii` are windows-1252. */
function webEncoding(label: string): string | undefined {
  try {
    const { encoding } = new TextDecoder(label);
    return ALIASES[encoding] ?? encoding;
  } catch {
    // Node lacks a few of the web's encodings.
    return /^iso-8859-\d+$/i.test(label) && library("iconv-lite").encodingExists(label) ? label : undefined;
  }
}
