import type { DiskFile } from "../disk/disk.js";
import type { StoredRecord } from "../store.js";
import { BlockCache, type Lent } from "./block-cache.js";
import { ChunkKind, checksumOf, copyOfRecord, decodeChunkHeader, recordOf, saltOf } from "./chunk.js";
import { clusterName, type Directory } from "./directory.js";
import { corruptError, ioError } from "./failures.js";
import type { Location } from "./object-index.js";

const MAX_OPEN_FILES = 64;

/** Loads single objects, keeping a bounded number of clusters open. */
export class RecordReader {
  /** In the order they were opened. */
  private readonly files = new Map<number, DiskFile>();
  private readonly blocks = new BlockCache((cluster) => this.finalBytes(cluster));
  /** A writer sets this, since it overwrites what lies past its last commit. */
  finalBytes: (cluster: number) => number = () => Number.POSITIVE_INFINITY;

  constructor(
    private readonly directory: Directory,
    private readonly database: number,
    /** Explains a cluster that is gone, where that is not damage. */
    private readonly goneError?: (cluster: number) => Error,
  ) {}

  read(id: number, location: Location): StoredRecord {
    const { cluster, offset, length } = location;
    const lent = this.bytesAt(id, location);
    if (lent !== undefined && lent.end - lent.start === length) {
      const { bytes, start, end, isOwn } = lent;
      const header = decodeChunkHeader(bytes, start, saltOf(this.database, cluster), offset);
      const isExpected = header?.kind === ChunkKind.object && header.id === id && header.length === length;
      if (isExpected && bytes.readUInt32LE(start) === checksumOf(bytes, start, length))
        return isOwn ? recordOf(bytes) : copyOfRecord(bytes, start, end);
    }
    if (this.goneError && !this.files.get(cluster)?.isInPlace()) throw this.goneError(cluster);
    const problem = lent ? "the chunk fails its checksum" : "the file is missing";
    throw corruptError(this.directory.path, { file: clusterName(cluster), offset, problem, id });
  }

  forget(cluster: number): void {
    const file = this.files.get(cluster);
    this.files.delete(cluster);
    file?.close();
  }

  close(): void {
    for (const file of this.files.values()) file.close();
    this.files.clear();
  }

  private bytesAt(id: number, location: Location): Lent | undefined {
    const { cluster } = location;
    try {
      const file = this.files.get(cluster) ?? this.open(cluster);
      return file && this.blocks.read(file, location);
    } catch (error) {
      throw ioError(`Cannot read object ${id} from ${this.directory.pathOf(clusterName(cluster))}`, error);
    }
  }

  private open(cluster: number): DiskFile | undefined {
    for (const [oldest, file] of this.files) {
      if (this.files.size < MAX_OPEN_FILES) break;
      this.files.delete(oldest);
      file.close();
    }
    const file = this.directory.openIfPresent(clusterName(cluster), "read");
    if (file) this.files.set(cluster, file);
    return file;
  }
}
