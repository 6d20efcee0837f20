import { type DiskFile, writeFully } from "../disk/disk.js";
import { saltOf, sealSizeOf } from "./chunk.js";
import { clusterName, type Directory } from "./directory.js";
import { LostTrust } from "./failures.js";
import { HEADER_SIZE, type Header } from "./header.js";

const ZEROED_AHEAD = 256 * 1024;
/** Linux caches a file in units as large as the writes that made it, and a small commit pays for its whole unit. */
const ZEROS_AT_ONCE = 16 * 1024;
let zeros: Buffer | undefined;

/** The cluster that is being appended to. */
export class ActiveCluster {
  readonly file: DiskFile;
  readonly database: number;
  readonly number: number;
  readonly salt: number;
  /** Where the next chunk goes. */
  offset: number;
  /** How far the file reaches. From `offset` to here it holds zeros. */
  private zeroedTo: number;

  /** `ids` are those of the objects and deletions before `end`, in order. */
  constructor(
    directory: Directory,
    end: Header,
    readonly ids: number[],
    private readonly maxSize: number,
  ) {
    this.file = directory.open(clusterName(end.cluster), "update");
    this.database = end.database;
    this.number = end.cluster;
    this.salt = saltOf(end.database, end.cluster);
    this.offset = end.offset;
    this.zeroedTo = end.offset;
  }

  get end(): Header {
    return { database: this.database, cluster: this.number, offset: this.offset };
  }

  /** An empty cluster takes a chunk of any size. */
  hasRoomFor(length: number): boolean {
    return this.offset === HEADER_SIZE || this.offset + length + sealSizeOf(this.ids.length + 1) <= this.maxSize;
  }

  get isOutOfZeros(): boolean {
    return this.offset >= this.zeroedTo;
  }

  /** Syncing a write into space that the file already has is quicker, since the file system has nothing to record. */
  async zeroAhead(): Promise<void> {
    zeros ??= Buffer.alloc(ZEROS_AT_ONCE);
    const length = Math.max(0, Math.min(ZEROED_AHEAD, Math.floor(this.maxSize / 4), this.maxSize - this.offset));
    this.zeroedTo = this.offset + length;
    try {
      for (let at = this.offset; at < this.zeroedTo; ) {
        const piece = zeros.subarray(at % ZEROS_AT_ONCE).subarray(0, this.zeroedTo - at);
        await writeFully(this.file, piece, at);
        at += piece.length;
      }
    } catch {
      // A disk with no room for the zeros may still have had room for the commit.
    }
  }

  /** To be called once the file has been cut back to `offset`. */
  rewind(offset: number, changeCount: number): void {
    this.offset = offset;
    this.zeroedTo = offset;
    this.ids.length = changeCount;
  }

  assertInPlace(): void {
    if (this.file.isInPlace()) return;
    throw new LostTrust(`${clusterName(this.number)} was deleted, moved or replaced while the database was open`);
  }
}
