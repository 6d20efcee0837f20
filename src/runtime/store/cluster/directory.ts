import { join, resolve } from "node:path";
import { hasCode, messageOf, OzoneError } from "../../../errors.js";
import {
  type DirectoryLock,
  type Disk,
  type DiskFile,
  type Lease,
  LOCK_FILE,
  LOCK_SOCKET,
  type LockMode,
  type OpenMode,
} from "../disk/disk.js";
import { LostTrust, unfinishedCopyError, unfinishedSalvageError } from "./failures.js";

export const HEAD_FILE = "ozone.head";
export const CHECKPOINT_FILE = "ozone.index";
export const CHECKPOINT_DRAFT = "ozone.index.tmp";
const NUMBERED_FILE = /^(\d{8}|[1-9]\d{8,9})\.(cluster|leak|cluster\.tmp)$/;
/** What operating systems and version control leave in a directory that its owner calls empty. */
const HARMLESS =
  /^(lost\+found|\.DS_Store|\._.*|\.gitkeep|\.keep|\.gitignore|\.snapshots?|Thumbs\.db|desktop\.ini|System Volume Information|\$RECYCLE\.BIN)$/;

const padded = (cluster: number): string => String(cluster).padStart(8, "0");
export const clusterName = (cluster: number): string => `${padded(cluster)}.cluster`;
export const draftName = (cluster: number): string => `${padded(cluster)}.cluster.tmp`;
export const leakLogName = (cluster: number): string => `${padded(cluster)}.leak`;

/** While this is there, the files beside it are only part of a database. */
export const UNFINISHED_COPY = "ozone.unfinished";

/** While this is there, a salvage is exchanging the files. It names their folder, and which of them are being moved. */
export const SALVAGE_MARK = /^ozone\.salvage\.(damaged-\d+)\.(old|new)$/;

export const isStoreFile = (name: string): boolean =>
  NUMBERED_FILE.test(name) || [HEAD_FILE, CHECKPOINT_FILE, CHECKPOINT_DRAFT].includes(name);
export const isHarmless = (name: string): boolean =>
  name === LOCK_FILE || LOCK_SOCKET.test(name) || HARMLESS.test(name);

export interface Listing {
  /** Cluster numbers, ascending. */
  readonly clusters: number[];
  readonly leakLogs: number[];
  readonly drafts: number[];
  readonly hasLockFile: boolean;
  readonly hasCheckpoint: boolean;
  readonly hasCheckpointDraft: boolean;
  /** True even if the clusters themselves are gone. */
  readonly isDatabase: boolean;
}

/** A database directory on a disk, and the names of the files in it. */
export class Directory {
  readonly path: string;

  constructor(
    private readonly disk: Disk,
    path: string,
  ) {
    if (typeof path !== "string" || path === "" || path.includes("\0")) {
      throw new OzoneError("OZONE_BAD_ARGUMENT", "The database directory is not a path. Give one such as ./db.");
    }
    this.path = resolve(path);
  }

  /** Gives `undefined` if there is no such directory, and refuses one that is in use for something else. */
  list(): Listing | undefined {
    const names = this.names();
    if (!names) return undefined;
    if (names.includes(UNFINISHED_COPY)) throw unfinishedCopyError(this.path);
    if (names.some((name) => SALVAGE_MARK.test(name))) throw unfinishedSalvageError(this.path);
    const numbered = { cluster: [] as number[], leak: [] as number[], "cluster.tmp": [] as number[] };
    let foreign: string | undefined;
    for (const name of names) {
      const match = NUMBERED_FILE.exec(name);
      if (match) numbered[match[2] as keyof typeof numbered].push(Number(match[1]));
      else if (!isHarmless(name)) foreign ??= name;
    }
    const hasCheckpoint = names.includes(CHECKPOINT_FILE);
    const isDatabase = numbered.cluster.length + numbered.leak.length > 0 || names.includes(HEAD_FILE) || hasCheckpoint;
    if (!isDatabase && foreign !== undefined) {
      throw new OzoneError(
        "OZONE_BAD_ARGUMENT",
        `${this.path} is not an Ozone database: it has no cluster files, but holds others such as ${foreign}. ` +
          "Check the path; a new database needs a new or empty directory.",
      );
    }
    return {
      clusters: numbered.cluster.sort((a, b) => a - b),
      leakLogs: numbered.leak.sort((a, b) => a - b),
      drafts: numbered["cluster.tmp"],
      hasLockFile: names.includes(LOCK_FILE),
      hasCheckpoint,
      hasCheckpointDraft: names.includes(CHECKPOINT_DRAFT),
      isDatabase,
    };
  }

  listDatabase(): Listing {
    const listing = this.list();
    if (listing?.isDatabase) return listing;
    throw new OzoneError(
      "OZONE_NOT_FOUND",
      `There is no Ozone database in ${this.path}: the directory ${listing ? "is empty" : "does not exist"}. ` +
        'Check the path; "ozone serve" and openDatabase create a database on first use.',
    );
  }

  create(): Promise<void> {
    return this.disk.makeDirectory(this.path);
  }

  async lock(mode: LockMode): Promise<DirectoryLock> {
    const lock = await this.disk.lock(this.path, mode);
    if (lock) return lock;
    throw new OzoneError(
      "OZONE_LOCKED",
      `The database in ${this.path} is locked: another process, or another part of this one, has it open. ` +
        "Close it there first or, if that is a server, connect to its ozonedb:remote:// URL. " +
        "To open it several times in one process, pass shared: true each time.",
    );
  }

  pathOf(name: string): string {
    return join(this.path, name);
  }

  open(name: string, mode: OpenMode): DiskFile {
    return this.disk.open(this.pathOf(name), mode);
  }

  openIfPresent(name: string, mode: OpenMode): DiskFile | undefined {
    try {
      return this.open(name, mode);
    } catch (error) {
      if (hasCode(error, "ENOENT")) return undefined;
      throw error;
    }
  }

  rename(from: string, to: string): void {
    this.disk.rename(this.pathOf(from), this.pathOf(to));
  }

  removeIfPresent(name: string): void {
    try {
      this.disk.remove(this.pathOf(name));
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error;
    }
  }

  /** Like `removeIfPresent`, off the event loop. */
  discard(name: string): Promise<void> {
    return this.disk.discard(this.pathOf(name)).catch((error: unknown) => {
      if (!hasCode(error, "ENOENT")) throw error;
    });
  }

  /** This needs no sync: the log says that the cluster is retired, whatever a crash leaves of its files. */
  async discardCluster(cluster: number): Promise<void> {
    await this.discard(leakLogName(cluster));
    await this.discard(clusterName(cluster));
  }

  lease(from: number, to: number): Lease {
    return this.disk.lease(this.pathOf(HEAD_FILE), from, to);
  }

  /** Whether a reader elsewhere sees a log that ends from this cluster on, and before it was retired. */
  isLeased(cluster: number, retiredIn: number): Promise<boolean> {
    return this.disk.isLeased(this.pathOf(HEAD_FILE), cluster, retiredIn);
  }

  sync(): Promise<void> {
    return this.disk.syncDirectory(this.path).catch((error: unknown) => {
      // Failing to open the directory says nothing about what is on the disk.
      if (hasCode(error, "EMFILE") || hasCode(error, "ENFILE")) throw error;
      failSync(error);
    });
  }

  names(): string[] | undefined {
    try {
      return this.disk.list(this.path);
    } catch (error) {
      if (hasCode(error, "ENOENT")) return undefined;
      if (!hasCode(error, "ENOTDIR")) throw error;
      throw new OzoneError(
        "OZONE_BAD_ARGUMENT",
        `${this.path} is not an Ozone database: it is a file, or lies under one. Give the path of a directory.`,
      );
    }
  }
}

export function syncFile(file: DiskFile): Promise<void> {
  return file.sync().catch(failSync);
}

function failSync(error: unknown): never {
  throw new LostTrust(`the disk failed to sync (${messageOf(error)})`, { cause: error });
}

/** Closes the file when the work is over, however it ends. */
export async function withFile<Result>(file: DiskFile, work: (file: DiskFile) => Promise<Result>): Promise<Result> {
  try {
    return await work(file);
  } finally {
    file.close();
  }
}
