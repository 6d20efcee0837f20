/**
 * How a reader in another process tells the writer which clusters it needs, without touching the directory. A lease
 * names a range of cluster numbers and the minute of its last renewal, so that a stalled reader's lapses by itself.
 */

import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { calendar } from "../../../clock.js";
import { LEASE_MINUTES, type Lease } from "./disk.js";
import { loadAddon } from "./lock.js";

export interface RangeLocks {
  tryLock(descriptor: number, offset: number, length: number, options?: { shared: boolean }): boolean;
}

const BYTES_PER_MINUTE = 2 ** 32;
/** Minutes count round, so that offsets stay exact in a double. */
const MINUTES_IN_CYCLE = 2 ** 19;
/** A writer's probe holds a range only for an instant. */
const LOCK_ATTEMPTS = 1000;

const currentMinute = (): number => Math.floor(calendar.now() / 60_000);
const offsetOf = (minute: number, cluster: number): number =>
  (1 + (minute % MINUTES_IN_CYCLE)) * BYTES_PER_MINUTE + cluster;

/** macOS locks only whole files. */
export function findRangeLocks(): RangeLocks | undefined {
  return process.platform === "linux" || process.platform === "win32" ? loadAddon<RangeLocks>() : undefined;
}

/** It never fails: a reader that cannot make itself known reads on, and learns when a cluster is gone. */
export function takeLease(path: string, from: number, to: number, locks: RangeLocks | undefined): Lease {
  let range: readonly [number, number] | undefined = [from, to];
  let minute = 0;
  let withdraw: (() => void) | undefined;
  const announce = (): void => {
    const previous = withdraw;
    minute = currentMinute();
    withdraw = range && (lockRange(path, minute, ...range, locks) ?? leaveNote(path, minute, ...range));
    previous?.();
  };
  announce();
  return {
    renew: () => {
      if (minute !== currentMinute()) announce();
    },
    narrow: (cluster) => {
      range = [cluster, cluster];
      announce();
    },
    release: () => {
      range = undefined;
      announce();
    },
  };
}

export async function isLeased(
  path: string,
  from: number,
  to: number,
  locks: RangeLocks | undefined,
): Promise<boolean> {
  return (await hasNote(path, from, to)) || (locks !== undefined && hasLockedRange(path, from, to, locks));
}

/** A shared lock far beyond the file's end. It crosses containers, and ends with its process. */
function lockRange(
  path: string,
  minute: number,
  from: number,
  to: number,
  locks: RangeLocks | undefined,
): (() => void) | undefined {
  if (!locks) return undefined;
  const descriptor = attempt(() => fs.openSync(path, "r"));
  if (descriptor === undefined) return undefined;
  for (let count = 0; count < LOCK_ATTEMPTS; count++) {
    const isLocked = attempt(() => locks.tryLock(descriptor, offsetOf(minute, from), to - from + 1, { shared: true }));
    if (isLocked) return () => fs.closeSync(descriptor);
    if (isLocked === undefined) break;
  }
  fs.closeSync(descriptor);
  return undefined;
}

function hasLockedRange(path: string, from: number, to: number, locks: RangeLocks): boolean {
  const descriptor = attempt(() => fs.openSync(path, "r+"));
  if (descriptor === undefined) return false;
  try {
    // Oldest first, since a renewal takes the new minute before it gives up the old.
    const oldest = currentMinute() - LEASE_MINUTES;
    for (let minute = oldest; minute <= oldest + LEASE_MINUTES + 1; minute++) {
      if (attempt(() => locks.tryLock(descriptor, offsetOf(minute, from), to - from + 1)) === false) return true;
    }
    return false;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Where there are no range locks, an empty file in the system's temporary folder says the same by its name. */
function leaveNote(path: string, minute: number, from: number, to: number): (() => void) | undefined {
  return attempt(() => {
    const folder = noteFolderOf(path);
    const note = join(folder, [minute, from, to, randomBytes(6).toString("hex")].join("-"));
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(note, "", { flag: "wx" });
    return () => {
      attempt(() => fs.unlinkSync(note));
      attempt(() => fs.rmdirSync(folder));
    };
  });
}

async function hasNote(path: string, from: number, to: number): Promise<boolean> {
  const folder = attempt(() => noteFolderOf(path));
  const notes = folder === undefined ? [] : await fs.promises.readdir(folder).catch(() => []);
  return notes.some((note) => {
    const [minute = 0, first = 0, last = 0] = note.split("-").map(Number);
    return Math.abs(currentMinute() - minute) <= LEASE_MINUTES && first <= to && last >= from;
  });
}

function noteFolderOf(path: string): string {
  const { dev, ino } = fs.statSync(dirname(path), { bigint: true });
  return join(tmpdir(), `ozone-readers-${dev}-${ino}`);
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
