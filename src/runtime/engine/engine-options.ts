import { getHeapStatistics } from "node:v8";
import type { OzoneError } from "../../errors.js";
import { Watchdog } from "./jobs/watchdog.js";

export interface EngineOptions {
  /** How many bytes of objects to keep in memory between calls. Default 256 MiB, or an eighth of a smaller heap. */
  readonly cacheSize?: number | undefined;
  /** How many bytes of objects one call may use before it is undone. Default a quarter of the heap. */
  readonly maxCallSize?: number | undefined;
  /** For tools: the classes are not all of the program's, and objects of the others cannot be used. */
  readonly partial?: boolean;
  /** How many bytes an explicit transaction may hold. Default `maxCallSize`. */
  readonly maxTransactionSize?: number | undefined;
  /** In milliseconds, like the next. By default there is no limit. */
  readonly transactionIdleTimeout?: number | undefined;
  readonly callTimeout?: number | undefined;
  /** Told of what an operator should know. */
  readonly warn?: (event: string, message: string) => void;
  /** Told of a fault in the engine itself, after which nothing in memory can be trusted. */
  readonly onFault?: (error: unknown) => void;
  /** Told that another engine on a shared store has changed the classes, after which every call fails. */
  readonly onSuperseded?: (error: OzoneError) => void;
}

export function memoryLimits(options: EngineOptions): { cacheSize: number; maxCallSize: number; maxGrowth: number } {
  const heap = getHeapStatistics().heap_size_limit;
  const { cacheSize = Math.min(256 * 1024 * 1024, heap / 8), maxCallSize = Math.floor(heap / 4) } = options;
  // The process also grows by garbage, so a small limit for calls does not make this one small.
  const maxGrowth = Math.max(maxCallSize, heap / 4, Math.min(heap / 2, 256 * 1024 * 1024));
  return { cacheSize, maxCallSize, maxGrowth };
}

export async function startWatchdog(
  { callTimeout, warn }: EngineOptions,
  maxGrowth: number,
): Promise<Watchdog | undefined> {
  if (callTimeout === undefined) return undefined;
  const watchdog = await Watchdog.start(callTimeout, maxGrowth);
  if (!watchdog)
    warn?.("no-call-timeout", "This build of Node has no inspector, so a call that loops cannot be stopped.");
  return watchdog;
}
