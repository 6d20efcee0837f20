import { SECTOR_SIZE } from "../disk/disk.js";
import { CHUNK_HEADER_SIZE } from "./chunk.js";
import type { ChunkReader } from "./chunk-reader.js";
import type { Replay } from "./replay.js";

/**
 * Whether a crash explains the unreadable chunk at `offset` of the last cluster. A crash can touch only the one
 * transaction that was being synced, and can only leave zeros or nothing where its bytes should be.
 */
export function isTornTail(reader: ChunkReader, offset: number, replay: Replay): boolean {
  let hasSurvivors = false;
  for (let chunk = reader.findChunk(offset + 1); chunk; chunk = reader.findChunk(chunk.offset + chunk.length)) {
    // A transaction is written only after the one before it is durable.
    if (!replay.isOfNextTransaction(chunk)) return false;
    hasSurvivors = true;
  }
  const header = reader.headerAt(offset);
  // Bytes after a commit mark in which nothing of a transaction can be found never were one.
  if (!header && !hasSurvivors && !replay.isInTransaction) return true;

  const end = offset + (header?.length ?? CHUNK_HEADER_SIZE);
  const wasCutShort = end > reader.size || (!hasSurvivors && reader.isBlank(end - 1, endOfSector(end - 1)));
  return wasCutShort || lacksSector(reader, offset, end);
}

function lacksSector(reader: ChunkReader, start: number, end: number): boolean {
  for (let offset = start; offset < end; offset = endOfSector(offset)) {
    if (reader.isBlank(offset, endOfSector(offset))) return true;
  }
  return false;
}

function endOfSector(offset: number): number {
  return offset - (offset % SECTOR_SIZE) + SECTOR_SIZE;
}
