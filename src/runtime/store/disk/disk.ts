/** An open file. Nothing that changes it is durable before `sync` resolves. */
export interface DiskFile {
  size(): number;
  /** Gives the number of bytes read, which may be fewer than fit and is 0 at the end of the file. */
  read(into: Buffer, position: number): number;
  /** Like `read`, off the event loop. */
  readInBackground(into: Buffer, position: number): Promise<number>;
  /** Gives the number of bytes written, which may be fewer than were given. */
  write(bytes: Buffer, position: number): Promise<number>;
  truncate(size: number): void;
  /** After a failure, what was written since the last sync may be lost although reads still show it. */
  sync(): Promise<void>;
  /** Whether the path that it was opened by still leads to it. */
  isInPlace(): boolean;
  close(): void;
}

/** `replace` creates the file, or empties it. */
export type OpenMode = "read" | "update" | "replace";

/** A `passive` holder creates nothing, and so excludes only those writers that it can without a file of its own. */
export type LockMode = "writer" | "passive";

export interface DirectoryLock {
  release(): Promise<void>;
}

/** A lease lapses when it has not been renewed for this long. */
export const LEASE_MINUTES = 5;

/** A reader's claim that its view of the log ends in one of a range of clusters. */
export interface Lease {
  /** Cheap enough for every load. */
  renew(): void;
  narrow(cluster: number): void;
  release(): void;
}

/**
 * All that the cluster store asks of a file system. Failures carry a system `code` such as `ENOENT`.
 * Creating, renaming and removing a file are durable only once its directory is synced.
 */
export interface Disk {
  list(directory: string): string[];
  /** Creates the directory and its missing parents, durably. */
  makeDirectory(directory: string): Promise<void>;
  /** Removes an empty directory, not durably. */
  removeDirectory(directory: string): Promise<void>;
  syncDirectory(directory: string): Promise<void>;
  open(path: string, mode: OpenMode): DiskFile;
  rename(from: string, to: string): void;
  remove(path: string): void;
  /** Removes a file off the event loop, and frees its space even if a stalled process has it open. */
  discard(path: string): Promise<void>;
  /** Takes a lease that other processes can see through the file at `path`, which it does not change. */
  lease(path: string, from: number, to: number): Lease;
  /** Whether a current lease overlaps the range. */
  isLeased(path: string, from: number, to: number): Promise<boolean>;
  /** Gives `undefined` if somebody holds the lock, in this process or another. It ends with its process. */
  lock(directory: string, mode: LockMode): Promise<DirectoryLock | undefined>;
}

/** The least that a disk writes, or loses, at once. */
export const SECTOR_SIZE = 512;

export const LOCK_FILE = "ozone.lock";
export const LOCK_SOCKET = /^ozone\.lock\.[0-9a-f]{16}$/;

/** Reads until `into` is full or the file ends, and gives the part that was filled. */
export function readFully(file: DiskFile, into: Buffer, position: number): Buffer {
  let filled = file.read(into, position);
  while (filled < into.length) {
    const count = file.read(into.subarray(filled), position + filled);
    if (count === 0) return into.subarray(0, filled);
    filled += count;
  }
  return into;
}

export async function writeFully(file: DiskFile, bytes: Buffer, position: number): Promise<void> {
  for (let written = 0; written < bytes.length; ) {
    const count = await file.write(written === 0 ? bytes : bytes.subarray(written), position + written);
    if (count === 0) throw new Error("the disk accepted no bytes");
    written += count;
  }
}
