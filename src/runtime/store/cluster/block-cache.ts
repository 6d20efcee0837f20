import { type DiskFile, readFully } from "../disk/disk.js";
import type { Location } from "./object-index.js";

const BLOCK_BITS = 15;
const BLOCK_SIZE = 1 << BLOCK_BITS;
/** A chunk that starts in a block ends in it too, if it is no longer than this. */
const OVERLAP = 4096;
const BLOCKS = 256;
const BLOCKS_PER_CLUSTER = 1 << (31 - BLOCK_BITS);

interface Block {
  key: number;
  /** The last block that was wanted here and not read. */
  wanted: number;
  storage: Buffer | undefined;
  length: number;
}

/** Where a chunk's bytes are, until the next read. They end sooner than it does if the file does. */
export interface Lent {
  bytes: Buffer;
  start: number;
  end: number;
  /** They are not the cache's, and may be kept. */
  isOwn: boolean;
}

/**
 * Objects that were written together are mostly read together, and a system call costs more than loading one. A block is
 * read the second time that it is wanted, so scattered loads pay nothing for this.
 */
export class BlockCache {
  private readonly blocks: Block[] = Array.from({ length: BLOCKS }, () => ({
    key: -1,
    wanted: -1,

    storage: undefined,
    length: 0,
  }));

  /** @param finalBytes How much of a cluster can no longer change. */
  constructor(private readonly finalBytes: (cluster: number) => number) {}

  read(file: DiskFile, { cluster, offset, length }: Location): Lent {
    const number = offset >>> BLOCK_BITS;
    const key = cluster * BLOCKS_PER_CLUSTER + number;
    const block = this.blocks[(cluster * 97 + number) % BLOCKS] as Block;
    const start = offset & (BLOCK_SIZE - 1);
    const end = start + length;
    if (length <= OVERLAP && (block.key !== key || end > block.length)) {
      if (block.wanted === key) this.fill(block, key, file, offset - start, this.finalBytes(cluster));
      else block.wanted = key;
    }
    if (block.key === key && end <= block.length) return { bytes: block.storage as Buffer, start, end, isOwn: false };
    const bytes = readFully(file, Buffer.allocUnsafe(length), offset);
    return { bytes, start: 0, end: bytes.length, isOwn: true };
  }

  private fill(block: Block, key: number, file: DiskFile, offset: number, finalBytes: number): void {
    block.key = block.wanted = -1;
    block.storage ??= Buffer.allocUnsafeSlow(BLOCK_SIZE + OVERLAP);
    try {
      block.length = readFully(file, block.storage.subarray(0, Math.max(0, finalBytes - offset)), offset).length;
      block.key = key;
    } catch {
      // A bad sector nearby must not make this object unreadable.
    }
  }
}
