/** V8 ends a process whose heap is full, so whatever is about to take much of it asks here first. */
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { OzoneError } from "./errors.js";

const MIB = 1024 * 1024;
/** Garbage is collected above the first share, and must then leave the second, so that it is not collected on and on. */
const FULL_SHARE = { withGarbage: 0.9, without: 0.85 };

/** How many bytes lasting values can take. The limit that V8 reports also counts the young generation. */
export const HEAP_BYTES: number = Math.min(getHeapStatistics().heap_size_limit, flaggedSize() ?? Infinity);

let announced: Float64Array | undefined;
let collectGarbage: (() => void) | undefined;

export function hasRoom(bytes: number): boolean {
  if (getHeapStatistics().used_heap_size + bytes <= FULL_SHARE.withGarbage * HEAP_BYTES) return true;
  if (bytes > HEAP_BYTES) return false;
  collectGarbage ??= globalThis.gc ?? exposeCollector();
  collectGarbage();
  return getHeapStatistics().used_heap_size + bytes <= FULL_SHARE.without * HEAP_BYTES;
}

export function requireRoom(bytes: number): void {
  if (!hasRoom(bytes)) throw heapFull();
  announce(bytes);
}

export function heapFull(): OzoneError {
  return new OzoneError(
    "OZONE_LIMIT",
    `The values do not fit in what is left of the heap of ${Math.round(HEAP_BYTES / MIB)} MiB. ` +
      "Use fewer at a time, or give Node more with --max-old-space-size.",
  );
}

/** Says that the process is about to grow for a value of known size, and not because a method runs wild. */
export function announce(bytes: number): void {
  if (announced) announced[0] = (announced[0] as number) + bytes;
}

/** The sum of what is announced from now on, for another thread to read. */
export function announcements(): Float64Array {
  announced ??= new Float64Array(new SharedArrayBuffer(8));
  return announced;
}

function flaggedSize(): number | undefined {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ");
  const size = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1];
  return Number(size) * MIB || undefined;
}

/** The flag gives `gc` only to contexts that are made while it is set. */
function exposeCollector(): () => void {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("globalThis.gc") ?? (() => undefined);
  setFlagsFromString("--no-expose-gc");
  return collect;
}
