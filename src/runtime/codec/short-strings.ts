/** The same short strings, such as keys and the members of enums, recur in most records. */
export const MAX_SHARED_LENGTH = 12;

const SLOTS = 4096;
const recent: string[] = new Array(SLOTS).fill("");

const recentHashes = new Int32Array(SLOTS);

/** Whether `shortString` would share these bytes, if it had been given the same ones as this. */
export function wouldShare(bytes: Buffer, start: number, end: number): boolean {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (Math.imul(hash, 31) + (bytes[at] as number)) | 0;
  const isRecent = recentHashes[hash & (SLOTS - 1)] === hash;
  recentHashes[hash & (SLOTS - 1)] = hash;
  return isRecent;
}

/** Decodes a few bytes of UTF-8. A string that was seen lately is shared, which saves time and memory. */
export function shortString(bytes: Buffer, start: number, end: number): string {
  let hash = 0;
  let bits = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    hash = (Math.imul(hash, 31) + byte) | 0;
    bits |= byte;
  }
  if (bits >= 0x80) return bytes.toString("utf8", start, end);
  const slot = hash & (SLOTS - 1);
  const known = recent[slot] as string;
  let at = start;
  if (known.length === end - start) while (at < end && known.charCodeAt(at - start) === bytes[at]) at++;
  if (at < end || known.length !== end - start) recent[slot] = bytes.toString("latin1", start, end);
  return recent[slot] as string;
}

const MAX_DETACHED_LENGTH = 64 * 1024;

/** The same text in memory of its own. V8 makes a longer substring a view, which keeps the whole of its source alive. */
export function detached(text: string): string {
  return text.length <= MAX_SHARED_LENGTH || text.length > MAX_DETACHED_LENGTH
    ? text
    : [text[0], text.slice(1)].join("");
}
