import { nextTurn } from "../../../clock.js";
import type { DiskFile } from "../disk/disk.js";
import { type Checkpoint, readCheckpoint, readCheckpointHeader } from "./checkpoint/index.js";
import { ChunkKind, COMMIT_MARK_SIZE, digestOf, gapEndOf, saltOf } from "./chunk.js";
import { ChunkReader } from "./chunk-reader.js";
import { readClusterHeader } from "./cluster-files.js";
import type { Retired } from "./compaction/remover.js";
import { clusterName, type Directory, HEAD_FILE, type Listing } from "./directory.js";
import { type Damage, newerFormatError } from "./failures.js";
import { Findings } from "./findings.js";
import { readHead } from "./head.js";
import { HEADER_SIZE, type Header } from "./header.js";
import type { LogState } from "./log-state.js";
import { Replay } from "./replay.js";
import { isTornTail } from "./torn-tail.js";

const BYTES_BETWEEN_PAUSES = 4 * 1024 * 1024;

export interface SurveyedCluster {
  readonly number: number;
  readonly size: number;
  /** Where its last readable object, deletion or commit mark ends. */
  readonly dataEnd: number;
  /** `padded` is a seal with bytes after it, and `broken` one of which only the header is intact. */
  readonly seal: "exact" | "padded" | "broken" | "none";
  /** Whether anything but zeros follows `dataEnd` in the last cluster. */
  readonly isTorn: boolean;
}

/** Is told each cluster's number before it is read. */
type Observer = (cluster: number) => void;

/** Reads the clusters and checks their checksums. It changes nothing, and a writer may be at work meanwhile. */
export class Survey {
  readonly replay: Replay;
  /** Those that were read, and are not retired. */
  clusters: SurveyedCluster[] = [];
  damage: Damage[] = [];
  readonly head: Header | undefined;
  readonly listing: Listing;
  private knownDatabase: number | undefined;
  private readonly checkpointHeader: Header | undefined;
  private readonly findings = new Findings();

  private constructor(
    readonly directory: Directory,
    checkpoint?: Checkpoint,
  ) {
    // In this order, neither file is ever ahead of the listing.
    this.head = readHead(directory);
    this.checkpointHeader = readCheckpointHeader(directory);
    this.listing = directory.listDatabase();
    this.replay = new Replay(checkpoint?.state);
    this.knownDatabase = checkpoint?.database;
  }

  /** Reads every chunk. */
  static of(directory: Directory, observer?: Observer): Promise<Survey> {
    return new Survey(directory).complete(observer);
  }

  /** Reads only the chunks after the checkpoint. Gives `undefined` if there is none, or anything is amiss. */
  static async fromCheckpoint(directory: Directory, observer?: Observer): Promise<Survey | undefined> {
    const checkpoint = readCheckpoint(directory);
    if (!checkpoint) return undefined;
    const survey = new Survey(directory, checkpoint);
    survey.checkSealedFiles();
    await survey.complete(observer);
    return survey.damage.length === 0 ? survey : undefined;
  }

  static async quickest(directory: Directory, observer?: Observer): Promise<Survey> {
    return (await Survey.fromCheckpoint(directory, observer)) ?? Survey.of(directory, observer);
  }

  get database(): number {
    return this.knownDatabase ?? 0;
  }

  get state(): LogState {
    return this.replay.state;
  }

  /** Where the last complete transaction ends. */
  get end(): Header {
    return { database: this.database, ...this.state.end };
  }

  /** The retired clusters of which a file is still there. */
  get retired(): Retired[] {
    return [...new Set([...this.listing.clusters, ...this.listing.leakLogs])].flatMap((number) => {
      const gap = this.state.gaps.find(number);
      return gap ? [{ number, retiredIn: gap.recordedIn }] : [];
    });
  }

  private async complete(observer: Observer | undefined): Promise<Survey> {
    const { gaps } = this.state;
    await this.scanClusters(observer);
    this.state.dropOrphans();
    this.clusters = this.clusters.filter(({ number }) => !gaps.find(number));
    for (const { number, seal, dataEnd } of this.clusters) {
      // With the next cluster's header gone, only the seal shows that nothing was cut off.
      if (seal === "none" && gaps.find(number + 1))
        this.findings.add(number, dataEnd, "the readable chunks end here, with no seal");
    }
    this.damage = this.findings.outside(gaps);
    if (this.clusters.length === 0) return this;
    if (this.head && this.head.database !== this.database) {
      this.damage.push({ file: HEAD_FILE, offset: 0, problem: "the file and the clusters are of different databases" });
    }
    for (const witness of [this.head, this.checkpointHeader]) this.checkReach(witness);
    return this;
  }

  /** The checkpoint vouches for what they hold, and each load checks its own chunk. */
  private checkSealedFiles(): void {
    for (const { number, sealedSize } of this.state.clusters.values()) {
      if (number === this.state.end.cluster) break;
      const file = this.directory.openIfPresent(clusterName(number), "read");
      try {
        const header = file && readClusterHeader(this.directory, file, number);
        const isAsLeft = header?.database === this.database && header.cluster === number && file?.size() === sealedSize;
        if (!isAsLeft) this.findings.add(number, 0, "the file differs from the checkpoint");
      } finally {
        file?.close();
      }
    }
  }

  private async scanClusters(observer: Observer | undefined): Promise<void> {
    const { clusters, leakLogs } = this.listing;
    const first = this.state.end.cluster;
    let last = Math.max(first, clusters.at(-1) ?? 0, leakLogs.at(-1) ?? 0, this.head?.cluster ?? 0);
    let bytesSincePause = 0;
    let listed = 0;
    for (let number = first; number <= last; number++) {
      observer?.(number);
      const file = this.directory.openIfPresent(clusterName(number), "read");
      if (!file) {
        while ((clusters[listed] ?? Number.POSITIVE_INFINITY) <= number) listed++;
        const resume = clusters[listed] ?? last + 1;
        this.findings.addAbsent({ first: number, last: resume - 1 });
        this.replay.skip();
        number = resume - 1;
        continue;
      }
      try {
        const cluster = this.scanCluster(file, number, number === last);
        if (cluster) this.clusters.push(cluster);
        if (cluster && cluster.seal !== "none" && number === last) last++;
        bytesSincePause += cluster?.size ?? 0;
      } finally {
        file.close();
      }
      if (bytesSincePause > BYTES_BETWEEN_PAUSES) {
        await nextTurn();
        bytesSincePause = 0;
      }
    }
  }

  private scanCluster(file: DiskFile, number: number, isLast: boolean): SurveyedCluster | undefined {
    const header = readClusterHeader(this.directory, file, number);
    if (!header) return this.report(number, 0, "the header is damaged");
    this.knownDatabase ??= header.database;
    if (header.database !== this.database) return this.report(number, 0, "the file belongs to another database");
    if (header.cluster !== number) return this.report(number, 0, `the file is really ${clusterName(header.cluster)}`);
    this.checkPredecessor(header);

    const reader = new ChunkReader(file, saltOf(this.database, number));
    const { size } = reader;
    const { end, markChecksum } = this.state;
    const start = number === end.cluster ? end.offset : HEADER_SIZE;
    if (start > HEADER_SIZE && reader.chunkAt(start - COMMIT_MARK_SIZE)?.checksum !== markChecksum) {
      return this.report(number, start, "the file differs from the checkpoint");
    }
    for (let offset = start; ; ) {
      offset = this.replayFrom(reader, number, offset);
      const seal = reader.chunkAt(offset);
      if (seal?.kind === ChunkKind.seal) {
        return { number, size, dataEnd: offset, seal: offset + seal.length < size ? "padded" : "exact", isTorn: false };
      }
      const isTorn = isLast && !reader.isBlank(offset, size);
      const unsealed = { number, size, dataEnd: offset, seal: "none", isTorn } as const;
      if (isLast && (!isTorn || isTornTail(reader, offset, this.replay))) return unsealed;
      const next = reader.findChunk(offset + 1);
      // Whether only the seal is missing shows in the next cluster's header.
      if (!isLast && !next)
        return reader.headerAt(offset)?.kind === ChunkKind.seal ? { ...unsealed, seal: "broken" } : unsealed;
      reader.forget();
      // A chunk that has appeared meanwhile is a live writer's.
      if (reader.chunkAt(offset)) return unsealed;
      const damaged = reader.headerAt(offset);
      const holdsChange = damaged?.kind === ChunkKind.object || damaged?.kind === ChunkKind.deletion;
      this.report(number, offset, "the chunk fails its checksum", holdsChange ? damaged.id : undefined);
      if (!next) return unsealed;
      offset = next.offset;
    }
  }

  /** Gives the offset of the first thing that is not an intact part of a transaction. */
  private replayFrom(reader: ChunkReader, number: number, start: number): number {
    let offset = start;
    for (let chunk = reader.chunkAt(offset); chunk && chunk.kind !== ChunkKind.seal; chunk = reader.chunkAt(offset)) {
      if (chunk.kind === ChunkKind.object || chunk.kind === ChunkKind.deletion) this.replay.addChange(number, chunk);
      else if (chunk.kind === ChunkKind.gap)
        this.replay.addGap(number, chunk, gapEndOf(reader.bytes(offset, chunk.length)));
      else if (chunk.kind !== ChunkKind.commit) throw newerFormatError(this.directory.pathOf(clusterName(number)));
      else if (!this.replay.commit(number, chunk, digestOf(reader.bytes(offset, chunk.length)))) {
        this.report(number, offset, "the commit mark does not match the chunks before it");
      }
      offset += chunk.length;
    }
    return offset;
  }

  private checkPredecessor(header: Header): void {
    const before = this.clusters.at(-1);
    if (before?.number !== header.cluster - 1 || before.dataEnd === header.offset) return;
    const problem = `the readable chunks end here, and should end at offset ${header.offset}`;
    this.report(before.number, before.dataEnd, problem);
  }

  /** The head and the checkpoint each name a place that the log has reached. */
  private checkReach(witness: Header | undefined): void {
    const { end } = this;
    if (witness?.database !== this.database) return;
    const { cluster, offset } = witness;
    const file = clusterName(cluster);
    const isReached = end.cluster > cluster || (end.cluster === cluster && end.offset >= offset);
    if (isReached || this.damage.some((damage) => damage.file === file)) return;
    const readable = this.clusters.find(({ number }) => number === cluster)?.dataEnd ?? 0;
    const problem = `the readable chunks end here, but commits reached offset ${offset}`;
    this.damage.push({ file, offset: readable, problem });
  }

  private report(cluster: number, offset: number, problem: string, id?: number): undefined {
    this.findings.add(cluster, offset, problem, id);
    this.replay.skip();
  }
}
