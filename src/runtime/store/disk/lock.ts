import fs from "node:fs";
import { join } from "node:path";
import { hasCode } from "../../../errors.js";
import { amongInstalled } from "../../../installed.js";
import { type DirectoryLock, LOCK_FILE, type LockMode } from "./disk.js";
import { announceSocket, type Cleanup, claimAbstractName, isAddonLockHeld, isSocketHeld } from "./linux-lock.js";

export interface LockAddon {
  /** Locks from `offset` to the end of the file, for as long as the descriptor is open. */
  tryLock(descriptor: number, offset: number): boolean;
}

/** Flags that make `open` itself take a lock, one that conflicts with the addon's. Node has no names for them. */
const BSD_EXCLUSIVE_LOCK = 0x20;
const WINDOWS_NO_SHARING = 0x10000000;

/** Gives `undefined` where the addon has no binary, or a bundle was moved away from it. */
export function loadAddon<Addon = LockAddon>(): Addon | undefined {
  return amongInstalled<Addon | undefined>(
    (load) => load("fs-native-extensions"),
    () => undefined,
  );
}

/** Takes the directory's lock, or gives `undefined` if it is held. Holders with and without the addon exclude each other. */
export async function lockDirectory(
  directory: string,
  mode: LockMode,
  findAddon: () => LockAddon | undefined = loadAddon,
): Promise<DirectoryLock | undefined> {
  const cleanups: Cleanup[] = [];
  const release = async (): Promise<void> => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  };
  let acquired = false;
  try {
    const acquire = process.platform === "linux" ? acquireOnLinux : acquireElsewhere;
    acquired = await acquire(directory, mode, findAddon(), cleanups);
    return acquired ? { release } : undefined;
  } finally {
    if (!acquired) await release();
  }
}

/** Each contender first shows itself and then looks for the other kind, so of two at least one sees the other. */
async function acquireOnLinux(
  directory: string,
  mode: LockMode,
  addon: LockAddon | undefined,
  cleanups: Cleanup[],
): Promise<boolean> {
  const directoryDescriptor = fs.openSync(directory, "r");
  cleanups.push(() => fs.closeSync(directoryDescriptor));
  if (!(await claimAbstractName(directoryDescriptor, cleanups))) return false;

  const descriptor = openLockFile(directory, mode, 0, cleanups);
  let ownSocket: string | undefined;
  if (descriptor !== undefined) {
    // All ranges overlap wherever they start. Starting at the device number lets `isAddonLockHeld` recognise this one.
    const { dev, ino } = fs.fstatSync(descriptor, { bigint: true });
    if (addon) {
      if (!addon.tryLock(descriptor, Number(dev))) return false;
    } else {
      if (mode === "writer") ownSocket = await announceSocket(directoryDescriptor, cleanups);
      if (isAddonLockHeld(dev, ino)) return false;
    }
  }
  return !(await isSocketHeld(directory, directoryDescriptor, mode, ownSocket));
}

async function acquireElsewhere(
  directory: string,
  mode: LockMode,
  addon: LockAddon | undefined,
  cleanups: Cleanup[],
): Promise<boolean> {
  const lockOnOpen = process.platform === "win32" ? WINDOWS_NO_SHARING : BSD_EXCLUSIVE_LOCK | fs.constants.O_NONBLOCK;
  try {
    const descriptor = openLockFile(directory, mode, addon ? 0 : lockOnOpen, cleanups);
    return descriptor === undefined || addon === undefined || addon.tryLock(descriptor, 0);
  } catch (error) {
    if (hasCode(error, "EAGAIN") || hasCode(error, "EBUSY")) return false;
    throw error;
  }
}

function openLockFile(directory: string, mode: LockMode, flags: number, cleanups: Cleanup[]): number | undefined {
  try {
    const create = mode === "writer" ? fs.constants.O_CREAT : 0;
    const descriptor = fs.openSync(join(directory, LOCK_FILE), fs.constants.O_RDWR | create | flags);
    cleanups.push(() => fs.closeSync(descriptor));
    return descriptor;
  } catch (error) {
    const unavailable = ["ENOENT", "EROFS", "EACCES", "EPERM"].some((code) => hasCode(error, code));
    if (mode === "passive" && unavailable) return undefined;
    throw error;
  }
}
