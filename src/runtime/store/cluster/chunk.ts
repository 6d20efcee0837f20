import { unboxed } from "../../../hidden-classes.js";
import type { StoredRecord } from "../store.js";
import { crc32Of } from "./checksum.js";

export const ChunkKind = { object: 1, deletion: 2, commit: 3, seal: 4, gap: 5 } as const;

const GUARD_AT = 4;
const LENGTH_AT = 8;
const KIND_AT = 12;
const ID_AT = 13;
const TRANSACTION_AT = 19;
export const CHUNK_HEADER_SIZE = 25;
const STATE_AT = CHUNK_HEADER_SIZE + 4;
export const COMMIT_MARK_SIZE = CHUNK_HEADER_SIZE + 5;
export const GAP_SIZE = CHUNK_HEADER_SIZE + 4;
export const SEAL_ENTRY_SIZE = 6;
/** Ends a commit mark, so that a mark that was cut short never equals a whole one. */
const END_OF_COMMIT = 0xff;

export interface ChunkHeader {
  readonly kind: number;
  /** Of the whole chunk. */
  readonly length: number;
  /** In a commit mark, the highest id that is reserved. In a gap, its first cluster. */
  readonly id: number;
  readonly transaction: number;
}

/** One step of the hash behind guards and digests. Changing either argument alone always changes the result. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export function saltOf(database: number, cluster: number): number {
  return mix(mix(mix(0, database % 2 ** 32), Math.floor(database / 2 ** 32)), cluster);
}

/**
 * Vouches for a chunk's header without its body, and only at the place it was written for. So a reader can find the
 * next chunk after damage, and never mistakes a stored copy of a cluster for chunks.
 */
function guardOf(bytes: Buffer, at: number, salt: number, offset: number): number {
  let hash = mix(salt, offset);
  for (let word = LENGTH_AT; word < CHUNK_HEADER_SIZE - 1; word += 4) hash = mix(hash, bytes.readInt32LE(at + word));
  return mix(hash, bytes[at + CHUNK_HEADER_SIZE - 1] as number);
}

/** Reads the header at `at`, which lies at `offset` in its cluster, if its guard holds. */
export function decodeChunkHeader(bytes: Buffer, at: number, salt: number, offset: number): ChunkHeader | undefined {
  if (at + CHUNK_HEADER_SIZE > bytes.length) return undefined;
  const kind = bytes[at + KIND_AT] as number;
  if (kind === 0 || bytes.readInt32LE(at + GUARD_AT) !== guardOf(bytes, at, salt, offset)) return undefined;
  const length = unboxed(bytes.readUInt32LE(at + LENGTH_AT));
  if (length < CHUNK_HEADER_SIZE) return undefined;
  const id = unboxed(bytes.readUIntLE(at + ID_AT, 6));
  return { kind, length, id, transaction: unboxed(bytes.readUIntLE(at + TRANSACTION_AT, 6)) };
}

/** Completes a chunk whose body is in place, and gives its checksum. */
export function finishChunk(bytes: Buffer, at: number, header: ChunkHeader, salt: number, offset: number): number {
  bytes.writeUInt32LE(header.length, at + LENGTH_AT);
  bytes[at + KIND_AT] = header.kind;
  bytes.writeUIntLE(header.id, at + ID_AT, 6);
  bytes.writeUIntLE(header.transaction, at + TRANSACTION_AT, 6);
  bytes.writeInt32LE(guardOf(bytes, at, salt, offset), at + GUARD_AT);
  const checksum = checksumOf(bytes, at, header.length);
  bytes.writeUInt32LE(checksum, at);
  return checksum;
}

export function checksumOf(bytes: Buffer, at: number, length: number): number {
  return crc32Of(bytes, at + GUARD_AT, at + length);
}

export function chunkSizeOf(record: StoredRecord | undefined): number {
  return record ? STATE_AT + record.state.length : CHUNK_HEADER_SIZE;
}

export function putRecord(bytes: Buffer, at: number, record: StoredRecord): void {
  bytes.writeUInt32LE(record.layout, at + CHUNK_HEADER_SIZE);
  bytes.set(record.state, at + STATE_AT);
}

export function recordOf(chunk: Buffer): StoredRecord {
  return { layout: chunk.readUInt32LE(CHUNK_HEADER_SIZE), state: chunk.subarray(STATE_AT) };
}

export function copyOfRecord(bytes: Buffer, start: number, end: number): StoredRecord {
  const state = Buffer.allocUnsafe(end - start - STATE_AT);
  // For a few bytes, a loop is quicker than the view that `copy` makes.
  if (state.length > 256) bytes.copy(state, 0, start + STATE_AT, end);
  else for (let at = 0; at < state.length; at++) state[at] = bytes[start + STATE_AT + at] as number;
  return { layout: bytes.readUInt32LE(start + CHUNK_HEADER_SIZE), state };
}

export function putDigest(bytes: Buffer, at: number, digest: number): void {
  bytes.writeInt32LE(digest, at + CHUNK_HEADER_SIZE);
  bytes[at + COMMIT_MARK_SIZE - 1] = END_OF_COMMIT;
}

export function digestOf(commitMark: Buffer): number {
  return commitMark.readInt32LE(CHUNK_HEADER_SIZE);
}

export function putGapEnd(bytes: Buffer, at: number, lastCluster: number): void {
  bytes.writeUInt32LE(lastCluster, at + CHUNK_HEADER_SIZE);
}

export function gapEndOf(gap: Buffer): number {
  return gap.readUInt32LE(CHUNK_HEADER_SIZE);
}

export function sealSizeOf(changeCount: number): number {
  return CHUNK_HEADER_SIZE + changeCount * SEAL_ENTRY_SIZE;
}

/** A seal repeats the ids of the cluster's objects and deletions, so that they are known even where chunks are lost. */
export function encodeSeal(ids: readonly number[], salt: number, offset: number): Buffer {
  const bytes = Buffer.allocUnsafe(sealSizeOf(ids.length));
  let at = CHUNK_HEADER_SIZE;
  for (const id of ids) at = bytes.writeUIntLE(id, at, SEAL_ENTRY_SIZE);
  finishChunk(bytes, 0, { kind: ChunkKind.seal, length: bytes.length, id: 0, transaction: 0 }, salt, offset);
  return bytes;
}
