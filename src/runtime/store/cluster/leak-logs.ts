import { crc32 } from "node:zlib";
import { readFully, writeFully } from "../disk/disk.js";
import { ChunkKind } from "./chunk.js";
import { changesIn } from "./cluster-files.js";
import { type Directory, leakLogName, withFile } from "./directory.js";
import { encodeHeader, HEADER_SIZE } from "./header.js";
import type { LogState } from "./log-state.js";
import type { Location } from "./object-index.js";
import { type ClusterTally, LeakTally } from "./tally.js";

export const LEAK_ENTRY_SIZE = 8;
const BATCH_HEADER_SIZE = 8;

/** By cluster, the offsets and lengths of leaks, in turn. */
export class LeakLists extends Map<number, number[]> {
  add({ cluster, offset, length }: Location): void {
    const entries = this.get(cluster);
    if (entries) entries.push(offset, length);
    else this.set(cluster, [offset, length]);
  }
}

export type LeakLogState = "current" | "missing" | "damaged" | "out of date";

/** The leak logs of a database. They are never synced: what a crash loses is rebuilt from the clusters. */
export class LeakLogs {
  private unwritten = new LeakLists();
  /** Clusters whose log could not be written, as on a full disk. */
  private readonly stale = new Set<number>();
  /** Clusters up to this one have a log already. */
  private lastCluster: number;

  constructor(
    private readonly directory: Directory,
    private readonly database: number,
    private readonly state: LogState,
  ) {
    this.lastCluster = state.end.cluster;
  }

  add(leak: Location): void {
    this.unwritten.add(leak);
  }

  /** Appends the new leaks and gives each new cluster its log. It never fails. */
  async flush(): Promise<void> {
    const { unwritten, state } = this;
    this.unwritten = new LeakLists();
    for (const last = state.end.cluster; this.lastCluster < last; ) {
      const cluster = ++this.lastCluster;
      if (state.clusters.has(cluster)) await this.create(cluster, []).catch(() => this.stale.add(cluster));
    }
    for (const [cluster, entries] of unwritten) {
      if (this.stale.has(cluster) || !state.clusters.has(cluster)) continue;
      await this.append(cluster, entries).catch(() => this.stale.add(cluster));
    }
  }

  /** Tries again for the logs that could not be written. No commit may be under way. It never fails. */
  async rebuildStale(): Promise<void> {
    for (const number of [...this.stale]) {
      const cluster = this.state.clusters.get(number);
      if (cluster) await this.rebuild(cluster).catch(() => undefined);
    }
  }

  check(cluster: ClusterTally): LeakLogState {
    const found = new LeakTally();
    const state = this.read(cluster.number, (offset, length) => found.addLeak(offset, length));
    if (state !== "intact") return state;
    return found.hasLeaksOf(cluster) ? "current" : "out of date";
  }

  /** Reads the cluster, unless the old log and the `recent` leaks together hold all of them. */
  async rebuild(cluster: ClusterTally, recent?: readonly number[]): Promise<void> {
    this.stale.add(cluster.number);
    const entries = this.complete(cluster, recent ?? []) ?? this.findLeaks(cluster);
    await this.create(cluster.number, entries);
    this.stale.delete(cluster.number);
  }

  private complete(cluster: ClusterTally, recent: readonly number[]): number[] | undefined {
    const lengths = new Map<number, number>();
    this.read(cluster.number, (offset, length) => lengths.set(offset, length));
    for (let at = 0; at < recent.length; at += 2) lengths.set(recent[at] as number, recent[at + 1] as number);
    const found = new LeakTally();
    const entries: number[] = [];
    for (const [offset, length] of lengths) {
      found.addLeak(offset, length);
      entries.push(offset, length);
    }
    return found.hasLeaksOf(cluster) ? entries : undefined;
  }

  private findLeaks({ number, end }: ClusterTally): number[] {
    const entries: number[] = [];
    const changes = changesIn(this.directory, { database: this.database, cluster: number, offset: end });
    for (const { kind, id, offset, length } of changes) {
      const live = this.state.index.get(id);
      const isLive = live?.cluster === number && live.offset === offset;
      if (kind === ChunkKind.object && !isLive) entries.push(offset, length);
    }
    return entries;
  }

  /** Visits the leaks of a log up to any damage. One that cannot be read counts as damaged. */
  private read(cluster: number, visit: (offset: number, length: number) => void): "intact" | "missing" | "damaged" {
    let log: Buffer | undefined;
    try {
      log = this.contentsOf(cluster);
    } catch {
      return "damaged";
    }
    if (!log) return "missing";
    return log.subarray(0, HEADER_SIZE).equals(this.headerOf(cluster)) && visitBatches(log, visit)
      ? "intact"
      : "damaged";
  }

  private contentsOf(cluster: number): Buffer | undefined {
    const file = this.directory.openIfPresent(leakLogName(cluster), "read");
    try {
      return file && readFully(file, Buffer.allocUnsafe(file.size()), 0);
    } finally {
      file?.close();
    }
  }

  private async create(cluster: number, entries: readonly number[]): Promise<void> {
    const bytes = Buffer.concat([this.headerOf(cluster), encodeBatch(entries)]);
    await withFile(this.directory.open(leakLogName(cluster), "replace"), (file) => writeFully(file, bytes, 0));
  }

  private async append(cluster: number, entries: readonly number[]): Promise<void> {
    const file = this.directory.open(leakLogName(cluster), "update");
    await withFile(file, () => writeFully(file, encodeBatch(entries), file.size()));
  }

  private headerOf(cluster: number): Buffer {
    return encodeHeader("OZONELEK", { database: this.database, cluster, offset: 0 });
  }
}

function encodeBatch(entries: readonly number[]): Buffer {
  if (entries.length === 0) return Buffer.alloc(0);
  const bytes = Buffer.allocUnsafe(BATCH_HEADER_SIZE + entries.length * 4);
  let at = bytes.writeUInt32LE(entries.length / 2, 4);
  for (const word of entries) at = bytes.writeUInt32LE(word, at);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
  return bytes;
}

/** Visits the leaks in the bytes of a log. Gives false at the first damaged batch. */
export function visitBatches(log: Buffer, visit: (offset: number, length: number) => void): boolean {
  for (let start = HEADER_SIZE; start < log.length; ) {
    if (start + BATCH_HEADER_SIZE > log.length) return false;
    const end = start + BATCH_HEADER_SIZE + log.readUInt32LE(start + 4) * LEAK_ENTRY_SIZE;
    if (end > log.length || log.readUInt32LE(start) !== crc32(log.subarray(start + 4, end))) return false;
    for (let at = start + BATCH_HEADER_SIZE; at < end; at += LEAK_ENTRY_SIZE) {
      visit(log.readUInt32LE(at), log.readUInt32LE(at + 4));
    }
    start = end;
  }
  return true;
}
