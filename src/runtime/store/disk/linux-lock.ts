import fs from "node:fs";
import { connect, createServer } from "node:net";
import { hasCode } from "../../../errors.js";
import { LOCK_SOCKET, type LockMode } from "./disk.js";

export type Cleanup = () => void | Promise<void>;

/** Versions of Node pad a shorter abstract name differently, and would not collide. */
const ABSTRACT_NAME_LENGTH = 108;

/**
 * Claims a socket name that the kernel gives to one process of a network namespace at a time. It needs no addon and
 * no file, so it holds even if somebody removes the lock file. The open descriptor keeps the inode from being reused.
 */
export async function claimAbstractName(directoryDescriptor: number, cleanups: Cleanup[]): Promise<boolean> {
  const { dev, ino } = fs.fstatSync(directoryDescriptor, { bigint: true });
  try {
    await listen(`\0ozone-db/${dev}/${ino}/`.padEnd(ABSTRACT_NAME_LENGTH, "-"), cleanups);
    return true;
  } catch (error) {
    // A sandbox may forbid abstract names. The other locks are enough there.
    return !hasCode(error, "EADDRINUSE");
  }
}

/** Listens on a socket in the directory, which other containers can reach too, and gives its name. */
export async function announceSocket(directoryDescriptor: number, cleanups: Cleanup[]): Promise<string> {
  const name = `ozone.lock.${Buffer.from(crypto.getRandomValues(new Uint8Array(8))).toString("hex")}`;
  const path = shortPath(directoryDescriptor, name);
  await listen(path, cleanups);
  try {
    // Another user's process must be able to find out that this one has died.
    fs.chmodSync(path, 0o666);
  } catch (error) {
    // A rival has removed it, which `isSocketHeld` deals with.
    if (!hasCode(error, "ENOENT")) throw error;
  }
  return name;
}

/** Whether somebody else listens on a socket in the directory. A writer clears away those of dead processes. */
export async function isSocketHeld(
  directory: string,
  directoryDescriptor: number,
  mode: LockMode,
  ownSocket: string | undefined,
): Promise<boolean> {
  for (const name of fs.readdirSync(directory)) {
    if (name === ownSocket || !LOCK_SOCKET.test(name)) continue;
    const path = shortPath(directoryDescriptor, name);
    if (await isListening(path)) return true;
    if (mode === "writer") fs.rmSync(path, { force: true });
  }
  // A rival that looked just before our socket began to listen has taken it for a dead one.
  return ownSocket !== undefined && !fs.existsSync(shortPath(directoryDescriptor, ownSocket));
}

/** The kernel lists the addon's kind of lock to every container. */
export function isAddonLockHeld(device: bigint, inode: bigint): boolean {
  if (!fs.existsSync("/proc/locks")) return false;
  return new RegExp(`OFDLCK.*:${inode} ${device} EOF`).test(fs.readFileSync("/proc/locks", "latin1"));
}

/** The path of a socket is limited to about a hundred bytes, and the directory's own may be longer. */
function shortPath(directoryDescriptor: number, name: string): string {
  return `/proc/self/fd/${directoryDescriptor}/${name}`;
}

function listen(path: string, cleanups: Cleanup[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on("error", reject);
    // Both take effect at once. Their callbacks come by `process.nextTick`, which a test may have faked.
    if (!server.listen({ path, exclusive: true }).listening) return;
    cleanups.push(() => void server.close());
    resolve();
  });
}

function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on("error", (error) => resolve(!hasCode(error, "ECONNREFUSED") && !hasCode(error, "ENOENT")));
  });
}
