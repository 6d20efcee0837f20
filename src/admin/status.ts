import type { EngineFigures } from "../runtime/engine/index.js";
import type { Task } from "../runtime/protocol/index.js";
import type { Server } from "../runtime/server/index.js";
import { VERSION } from "../version.js";

/** A running server's health and figures. Counts start when it does. */
export interface Status extends Omit<EngineFigures, "commitFailure"> {
  readonly version: string;
  /** It is healthy if there are none. */
  readonly problems: readonly string[];
  readonly uptimeSeconds: number;
  readonly memoryBytes: number;
  readonly connections: number;
  readonly syncs: number;
  readonly objects: number;
  readonly clusters: number;
  readonly liveBytes: number;
  readonly leakedBytes: number;
  readonly compactions: number;
}

export async function* statusOf({ engine, connections }: Server): Task<never, Status> {
  yield { label: "Asking", done: 0 };
  const { commitFailure, ...counts } = engine.figures;
  const { syncs, objects, liveBytes, clusters, compactions, damage, stall } = engine.store.figures();
  return {
    version: VERSION,
    problems: [commitFailure, stall, ...damage].filter((problem) => problem !== undefined),
    uptimeSeconds: Math.floor(process.uptime()),
    memoryBytes: process.memoryUsage.rss(),
    connections,
    ...counts,
    syncs,
    objects,
    clusters: clusters.length,
    liveBytes,
    leakedBytes: clusters.reduce((sum, { leakedBytes }) => sum + leakedBytes, 0),
    compactions,
  };
}
