import { messageOf } from "../../../errors.js";
import { writeFully } from "../disk/disk.js";
import type { Change } from "../store.js";
import { ActiveCluster } from "./active-cluster.js";
import {
  ChunkKind,
  COMMIT_MARK_SIZE,
  chunkSizeOf,
  finishChunk,
  GAP_SIZE,
  mix,
  putDigest,
  putGapEnd,
  putRecord,
} from "./chunk.js";
import { createCluster, cutLog, sealCluster } from "./cluster-files.js";
import { type Directory, syncFile } from "./directory.js";
import { ioError, LostTrust } from "./failures.js";
import type { Run } from "./gaps.js";
import { HEADER_SIZE, type Header } from "./header.js";
import type { Mark } from "./log-state.js";
import type { Location } from "./object-index.js";

const BUFFER_SIZE = 256 * 1024;
/** Beyond this, writing every byte twice costs more than zeroed space saves. */
const MAX_BYTES_WORTH_ZEROING = 64 * 1024;

export interface Transaction {
  readonly changes: readonly Change[];
  readonly gaps?: readonly Run[];
  /** Ids below this one are reserved. */
  readonly idLimit: number;
  /** Seals the last cluster first, which must not be empty. */
  readonly startsCluster?: boolean;
}

export interface Appended {
  /** Of each change in order, and then of each gap. */
  readonly locations: Location[];
  readonly mark: Mark;
}

/** What has been put of a transaction so far. */
interface Draft {
  readonly locations: Location[];
  digest: number;
  bytes: number;
}

/** Appends transactions to the clusters, one at a time, each durable or else removed again. */
export class LogWriter {
  /** Where the last durable transaction ends. */
  end: Header;
  /** The cluster of `end`, and how many changes it held then. */
  private home: ActiveCluster;
  private changesAtEnd: number;
  /** Differs from `home` while a transaction spills into further clusters. */
  private current: ActiveCluster;
  private lastCluster: number;
  private hasDebris = false;
  private distrust: LostTrust | undefined;
  private readonly ordinaryBuffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private buffer = this.ordinaryBuffer;
  private buffered = 0;

  /** `ids` are those of the objects and deletions in the last cluster, in order. */
  constructor(
    private readonly directory: Directory,
    end: Header,
    private lastMark: Pick<Mark, "transaction" | "checksum">,
    private readonly clusterSize: number,
    ids: number[],
  ) {
    this.end = end;
    this.home = new ActiveCluster(directory, end, ids, clusterSize);
    this.changesAtEnd = this.home.ids.length;
    this.current = this.home;
    this.lastCluster = end.cluster;
  }

  /** False once the path may lead to some other database's files. */
  get ownsDirectory(): boolean {
    return this.home.file.isInPlace();
  }

  get isSound(): boolean {
    return !this.distrust && !this.hasDebris;
  }

  /** Resolves once the transaction is durable. */
  async append(transaction: Transaction): Promise<Appended> {
    if (this.distrust) throw ioError(`Cannot commit to ${this.directory.path}`, this.distrust);
    try {
      if (this.hasDebris) await this.cutBack();
      const appended = await this.write(transaction);
      await syncFile(this.current.file);
      this.current.assertInPlace();
      this.advance(appended.mark);
      return appended;
    } catch (error) {
      throw await this.undo(error);
    }
  }

  /** Gives back the zeroed space, and whatever a failed transaction left. */
  async trim(): Promise<void> {
    if (this.hasDebris || this.home.file.size() > this.end.offset) await this.cutBack();
  }

  close(): void {
    this.home.file.close();
  }

  private async write({ changes, gaps = [], idLimit, startsCluster }: Transaction): Promise<Appended> {
    if (startsCluster) await this.rollOver();
    const draft: Draft = { locations: [], digest: this.lastMark.checksum | 0, bytes: 0 };
    const { locations } = draft;
    for (this.putChanges(changes, draft); locations.length < changes.length; this.putChanges(changes, draft)) {
      await this.makeRoomFor(chunkSizeOf(changes[locations.length]?.record));
    }
    for (const { first, last } of gaps) {
      if (!this.hasRoomFor(GAP_SIZE)) await this.makeRoomFor(GAP_SIZE);
      putGapEnd(this.buffer, this.buffered, last);
      locations.push(this.nextLocation(GAP_SIZE));
      draft.digest = mix(draft.digest, this.finish(ChunkKind.gap, first, GAP_SIZE));
    }
    if (!this.hasRoomFor(COMMIT_MARK_SIZE)) await this.makeRoomFor(COMMIT_MARK_SIZE);
    putDigest(this.buffer, this.buffered, draft.digest);
    const { cluster, offset, length } = this.nextLocation(COMMIT_MARK_SIZE);
    const checksum = this.finish(ChunkKind.commit, idLimit - 1, COMMIT_MARK_SIZE);
    await this.drain();
    if (this.current.isOutOfZeros && draft.bytes <= MAX_BYTES_WORTH_ZEROING) await this.current.zeroAhead();
    return {
      locations,
      mark: { cluster, offset, length, transaction: this.lastMark.transaction + 1, checksum, idLimit },
    };
  }

  /** Adds the changes that the draft lacks, for as long as there is room. */
  private putChanges(changes: readonly Change[], draft: Draft): void {
    while (draft.locations.length < changes.length) {
      const { id, record } = changes[draft.locations.length] as Change;
      const length = chunkSizeOf(record);
      if (!this.hasRoomFor(length)) return;
      if (record) putRecord(this.buffer, this.buffered, record);
      draft.locations.push(this.nextLocation(length));
      draft.digest = mix(draft.digest, this.finish(record ? ChunkKind.object : ChunkKind.deletion, id, length));
      draft.bytes += length;
      this.current.ids.push(id);
    }
  }

  private nextLocation(length: number): Location {
    return { cluster: this.current.number, offset: this.current.offset, length };
  }

  private finish(kind: number, id: number, length: number): number {
    const header = { kind, length, id, transaction: this.lastMark.transaction + 1 };
    const checksum = finishChunk(this.buffer, this.buffered, header, this.current.salt, this.current.offset);
    this.buffered += length;
    this.current.offset += length;
    return checksum;
  }

  private hasRoomFor(length: number): boolean {
    return this.buffered + length <= this.buffer.length && this.current.hasRoomFor(length);
  }

  private async makeRoomFor(length: number): Promise<void> {
    await this.drain();
    if (!this.current.hasRoomFor(length)) await this.rollOver();
    if (length > this.buffer.length) this.buffer = Buffer.allocUnsafe(length);
  }

  private drain(): Promise<void> {
    const bytes = this.buffer.subarray(0, this.buffered);
    this.buffer = this.ordinaryBuffer;
    this.buffered = 0;
    return writeFully(this.current.file, bytes, this.current.offset - bytes.length);
  }

  /** A cluster is durable before the next exists, so only the last one can ever be torn. */
  private async rollOver(): Promise<void> {
    const full = this.current;
    await syncFile(full.file);
    full.assertInPlace();
    const next = { ...full.end, cluster: full.number + 1 };
    this.lastCluster = next.cluster;
    await createCluster(this.directory, next);
    await sealCluster(full.file, full.end, full.ids);
    this.current = new ActiveCluster(this.directory, { ...next, offset: HEADER_SIZE }, [], this.clusterSize);
    if (full !== this.home) full.file.close();
  }

  private advance(mark: Mark): void {
    if (this.current !== this.home) this.home.file.close();
    this.home = this.current;
    this.end = this.home.end;
    this.changesAtEnd = this.home.ids.length;
    this.lastMark = mark;
  }

  /** Removes a failed transaction before anybody hears of the failure, so that a crash cannot bring it back. */
  private async undo(error: unknown): Promise<Error> {
    if (error instanceof LostTrust) this.distrust = error;
    this.hasDebris = true;
    try {
      await this.cutBack();
      return ioError(`A commit to ${this.directory.path} failed and was undone`, error);
    } catch (second) {
      if (second instanceof LostTrust) this.distrust ??= second;
      const attempt = `A commit to ${this.directory.path} failed (${messageOf(error)})`;
      return ioError(`${attempt}, and may show after reopening because removing it failed too`, second);
    }
  }

  private async cutBack(): Promise<void> {
    const spilled = this.current;
    this.current = this.home;
    this.buffer = this.ordinaryBuffer;
    this.buffered = 0;
    if (spilled !== this.home) spilled.file.close();
    // If the directory was moved, the open file is all that is certainly ours.
    if (this.lastCluster === this.end.cluster && !this.ownsDirectory) this.home.file.truncate(this.end.offset);
    this.home.assertInPlace();
    await cutLog(this.directory, this.end, this.lastCluster);
    this.home.rewind(this.end.offset, this.changesAtEnd);
    this.lastCluster = this.end.cluster;
    this.hasDebris = false;
  }
}
