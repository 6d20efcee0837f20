/** The checkpoint: a copy of a `LogState`, from which opening need read only the chunks that came later. */

import { crc32 } from "node:zlib";
import { nextTurn } from "../../../../clock.js";
import { type DiskFile, writeFully } from "../../disk/disk.js";
import { readDerivedHeader } from "../derived-header.js";
import { CHECKPOINT_DRAFT, CHECKPOINT_FILE, type Directory, withFile } from "../directory.js";
import { encodeHeader, HEADER_SIZE, type Header } from "../header.js";
import type { LogState } from "../log-state.js";
import { BlockReader, BlockWriter } from "./blocks.js";
import { decodeState, encodeState } from "./encoding.js";

export interface Checkpoint {
  readonly database: number;
  readonly state: LogState;
}

/** Gives `undefined` if there is none that is intact. */
export function readCheckpoint(directory: Directory): Checkpoint | undefined {
  return withHeader(directory, (header, file) => {
    const numbers = new BlockReader(file, HEADER_SIZE, seedOf(header));
    try {
      const state = decodeState(numbers);
      state.end = { cluster: header.cluster, offset: header.offset };
      return numbers.isAtEnd ? { database: header.database, state } : undefined;
    } catch {
      return undefined;
    }
  });
}

/** The place in the log that the checkpoint describes. Like the head, it was durable. */
export function readCheckpointHeader(directory: Directory): Header | undefined {
  return withHeader(directory, (header) => header);
}

/**
 * Replaces the checkpoint in slices, and leaves no draft if it fails. The state must be durable, and must not change
 * meanwhile. It gives up once `isOurs` denies that the path still leads to this database.
 */
export async function writeCheckpoint(
  directory: Directory,
  checkpoint: Checkpoint,
  isOurs: () => boolean = () => true,
): Promise<void> {
  try {
    await withFile(directory.open(CHECKPOINT_DRAFT, "replace"), async (file) => {
      let position = 0;
      for (const bytes of piecesOf(checkpoint)) {
        if (position > HEADER_SIZE) await nextTurn();
        await writeFully(file, bytes, position);
        position += bytes.length;
      }
      await file.sync();
    });
    if (isOurs()) directory.rename(CHECKPOINT_DRAFT, CHECKPOINT_FILE);
  } catch (error) {
    if (isOurs()) await directory.discard(CHECKPOINT_DRAFT);
    throw error;
  }
}

/** A checksum of all that a checkpoint would hold. */
export function digestOfState(checkpoint: Checkpoint): number {
  let digest = 0;
  for (const piece of piecesOf(checkpoint)) digest = piece.readUInt32LE(0);
  return digest;
}

function* piecesOf({ database, state }: Checkpoint): Generator<Buffer> {
  const header = { database, ...state.end };
  yield encodeHeader("OZONEIDX", header);
  yield* encodeState(state, new BlockWriter(seedOf(header)));
}

/** Ties the blocks to their header. */
function seedOf(header: Header): number {
  return crc32(encodeHeader("OZONEIDX", header).subarray(0, HEADER_SIZE - 4));
}

function withHeader<Result>(directory: Directory, use: (header: Header, file: DiskFile) => Result): Result | undefined {
  const file = directory.openIfPresent(CHECKPOINT_FILE, "read");
  if (!file) return undefined;
  try {
    const header = readDerivedHeader("OZONEIDX", file, directory.pathOf(CHECKPOINT_FILE));
    return header && use(header, file);
  } finally {
    file.close();
  }
}
