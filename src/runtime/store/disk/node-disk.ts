import fs from "node:fs";
import { dirname } from "node:path";
import { performance } from "../../../clock.js";
import { hasCode } from "../../../errors.js";
import { renameFile } from "../../../rename.js";
import type { DirectoryLock, Disk, DiskFile, Lease, LockMode, OpenMode } from "./disk.js";
import { findRangeLocks, isLeased, type RangeLocks, takeLease } from "./lease.js";
import { lockDirectory } from "./lock.js";
import { Pace } from "./pace.js";

const OPEN_FLAGS = { read: "r", update: "r+", replace: "w+" } as const;

/** The real file system. */
export class NodeDisk implements Disk {
  private readonly pace = new Pace();
  private found: { locks: RangeLocks | undefined } | undefined;

  constructor(private readonly findLocks: () => RangeLocks | undefined = findRangeLocks) {}

  list(directory: string): string[] {
    return fs.readdirSync(directory);
  }

  async makeDirectory(directory: string): Promise<void> {
    const outermost = await fs.promises.mkdir(directory, { recursive: true });
    if (outermost === undefined) return;
    for (let made = directory; made.length >= outermost.length; made = dirname(made)) {
      await this.syncDirectory(dirname(made));
    }
  }

  removeDirectory(directory: string): Promise<void> {
    return fs.promises.rmdir(directory);
  }

  async syncDirectory(directory: string): Promise<void> {
    // Windows refuses to flush a directory, and leaves it to the file system's journal.
    if (process.platform === "win32") return;
    const handle = await fs.promises.open(directory, "r");
    try {
      await handle.sync();
    } catch (error) {
      // Some network and virtual file systems have no such operation.
      if (!hasCode(error, "EINVAL") && !hasCode(error, "ENOTSUP")) throw error;
    } finally {
      await handle.close();
    }
  }

  open(path: string, mode: OpenMode): DiskFile {
    return new NodeFile(path, fs.openSync(path, OPEN_FLAGS[mode]), this.pace);
  }

  rename(from: string, to: string): void {
    renameFile(from, to);
  }

  remove(path: string): void {
    fs.unlinkSync(path);
  }

  async discard(path: string): Promise<void> {
    const handle = await fs.promises.open(path, "r+").catch(() => undefined);
    try {
      await fs.promises.unlink(path);
      // A file that has another name, as in a backup made of hard links, is not ours to empty.
      if (handle && (await handle.stat()).nlink === 0) await handle.truncate(0);
    } finally {
      await handle?.close();
    }
  }

  lease(path: string, from: number, to: number): Lease {
    return takeLease(path, from, to, this.rangeLocks);
  }

  isLeased(path: string, from: number, to: number): Promise<boolean> {
    return isLeased(path, from, to, this.rangeLocks);
  }

  lock(directory: string, mode: LockMode): Promise<DirectoryLock | undefined> {
    return lockDirectory(directory, mode);
  }

  private get rangeLocks(): RangeLocks | undefined {
    this.found ??= { locks: this.findLocks() };
    return this.found.locks;
  }
}

class NodeFile implements DiskFile {
  private unsyncedBytes = 0;
  private identity: fs.BigIntStats | undefined;
  private link: string | undefined;

  constructor(
    private readonly path: string,
    private readonly descriptor: number,
    private readonly pace: Pace,
  ) {}

  size(): number {
    return fs.fstatSync(this.descriptor).size;
  }

  read(into: Buffer, position: number): number {
    return fs.readSync(this.descriptor, into, 0, into.length, position);
  }

  readInBackground(into: Buffer, position: number): Promise<number> {
    return new Promise((resolve, reject) => {
      fs.read(this.descriptor, into, 0, into.length, position, (error, count) =>
        error ? reject(error) : resolve(count),
      );
    });
  }

  async write(bytes: Buffer, position: number): Promise<number> {
    this.unsyncedBytes += bytes.length;
    if (this.pace.allowsInline(this.unsyncedBytes)) {
      return fs.writeSync(this.descriptor, bytes, 0, bytes.length, position);
    }
    return new Promise((resolve, reject) => {
      fs.write(this.descriptor, bytes, 0, bytes.length, position, (error, count) =>
        error ? reject(error) : resolve(count),
      );
    });
  }

  truncate(size: number): void {
    fs.ftruncateSync(this.descriptor, size);
  }

  /** On macOS, libuv turns this into F_FULLFSYNC, which also empties the drive's own cache, if the volume has it. */
  async sync(): Promise<void> {
    const bytes = this.unsyncedBytes;
    this.unsyncedBytes = 0;
    const start = performance.now();
    if (this.pace.allowsInline(bytes)) fs.fdatasyncSync(this.descriptor);
    else {
      await new Promise<void>((resolve, reject) => {
        fs.fdatasync(this.descriptor, (error) => (error ? reject(error) : resolve()));
      });
    }
    this.pace.recordSync(bytes, performance.now() - start);
  }

  isInPlace(): boolean {
    // Once a file's times have been read, recent Linux renews them at the next write, which slows its sync by half.
    if (process.platform === "linux" && this.linkedPath() === this.path) return true;
    this.identity ??= fs.fstatSync(this.descriptor, { bigint: true });
    const found = fs.statSync(this.path, { bigint: true, throwIfNoEntry: false });
    // On Windows, Node 22.12 to 22.16, 24.0 and 24.1 give a path another device than its descriptor.
    return found?.ino === this.identity.ino && (found.dev === this.identity.dev || process.platform === "win32");
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }

  /** The kernel's name for the open file, which follows a move and is marked after a deletion. */
  private linkedPath(): string | undefined {
    try {
      this.link ??= `/proc/self/fd/${this.descriptor}`;
      return fs.readlinkSync(this.link);
    } catch {
      return undefined;
    }
  }
}
