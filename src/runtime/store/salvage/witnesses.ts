/** What the derived files still say about clusters that are damaged. */
import { type Checkpoint, readCheckpoint, readCheckpointHeader } from "../cluster/checkpoint/index.js";
import type { Position } from "../cluster/cluster-files.js";
import { clusterName, type Directory, leakLogName } from "../cluster/directory.js";
import { readHead } from "../cluster/head.js";
import { decodeHeader, HEADER_SIZE, type Header, type Magic } from "../cluster/header.js";
import { visitBatches } from "../cluster/leak-logs.js";
import { readFully } from "../disk/disk.js";
import type { Settled } from "./traces.js";

const DATABASE_AT = 10;

export function isBefore(first: Position, second: Position): boolean {
  return first.cluster < second.cluster || (first.cluster === second.cluster && first.offset < second.offset);
}

export class Witnesses {
  /** The id that most files agree on. */
  readonly database: number;
  readonly checkpoint: Checkpoint | undefined;
  /** The log was durable up to here. */
  readonly reach: Position = { cluster: 1, offset: HEADER_SIZE };
  /** The clusters whose files are there, ascending, and the last that anything mentions. */
  readonly clusters: readonly number[];
  readonly lastCluster: number;

  constructor(private readonly directory: Directory) {
    const { clusters, leakLogs } = directory.listDatabase();
    const ends = [readHead(directory), readCheckpointHeader(directory)];
    const leakHeaders = leakLogs.map((number) => this.header("OZONELEK", leakLogName(number)));
    const clusterHeaders = clusters.map((number) => this.header("OZONECLU", clusterName(number)));
    this.database = commonest(clusterHeaders, [...ends, ...leakHeaders]) ?? this.uncheckedDatabase(clusters[0]);
    for (const end of ends) if (end?.database === this.database && isBefore(this.reach, end)) this.reach = end;
    const checkpoint = readCheckpoint(directory);
    this.checkpoint = checkpoint?.database === this.database ? checkpoint : undefined;
    this.clusters = clusters;
    const lastLeakLog = leakHeaders.findLast((header) => header?.database === this.database)?.cluster ?? 1;
    this.lastCluster = Math.max(clusters.at(-1) ?? 1, lastLeakLog, this.reach.cluster);
  }

  /** Where a cluster's chunks end, by the header of the next. */
  endOf(cluster: number): number | undefined {
    const next = this.header("OZONECLU", clusterName(cluster + 1));
    return next?.database === this.database && next.cluster === cluster + 1 ? next.offset : undefined;
  }

  /** Only for the cluster that has the checkpoint's place in it. */
  settledIn(cluster: number): Settled | undefined {
    const state = this.checkpoint?.state;
    return state?.end.cluster === cluster ? { end: state.end.offset, changes: state.lastIds.length } : undefined;
  }

  /** The offsets of versions in a cluster that are known to have been replaced or deleted, ascending. */
  leaksIn(cluster: number): Uint32Array {
    const header = this.header("OZONELEK", leakLogName(cluster));
    const isOurs = header?.database === this.database && header.cluster === cluster;
    const log = isOurs ? this.bytes(leakLogName(cluster)) : Buffer.alloc(0);
    const offsets: number[] = [];
    visitBatches(log, (offset) => offsets.push(offset));
    return Uint32Array.from(offsets).sort();
  }

  /** A wrong guess does no harm, since no chunk's guard holds under it. */
  private uncheckedDatabase(cluster = 1): number {
    const bytes = this.bytes(clusterName(cluster), HEADER_SIZE);
    return bytes.length === HEADER_SIZE ? bytes.readUIntLE(DATABASE_AT, 6) : 0;
  }

  private header(magic: Magic, name: string): Header | undefined {
    return decodeHeader(magic, this.bytes(name, HEADER_SIZE), this.directory.pathOf(name));
  }

  private bytes(name: string, length?: number): Buffer {
    const file = this.directory.openIfPresent(name, "read");
    try {
      return file ? readFully(file, Buffer.alloc(length ?? file.size()), 0) : Buffer.alloc(0);
    } finally {
      file?.close();
    }
  }
}

/** The derived files only break a tie among the clusters, or stand in if no cluster has a header. */
function commonest(clusters: (Header | undefined)[], derived: (Header | undefined)[]): number | undefined {
  const votes = new Map<number, number>();
  for (const [headers, weight] of [
    [clusters, derived.length + 1],
    [derived, 1],
  ] as const) {
    for (const header of headers) if (header) votes.set(header.database, (votes.get(header.database) ?? 0) + weight);
  }
  return [...votes].sort(([, first], [, second]) => second - first)[0]?.[0];
}
