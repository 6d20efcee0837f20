import { closedError, hasCode, OzoneError } from "../../../errors.js";
import type { Progress } from "../../../progress.js";
import { refusalOf } from "../changes.js";
import type { Sharing, SharingListener } from "../sharing.js";
import type { Change, CompactionReport, Prefetching, Snapshot, Store, StoredRecord, StoreFigures } from "../store.js";
import type { BlockingLinks } from "./blocking-links.js";
import { Exchanges } from "./exchanges.js";
import { staleView } from "./failures.js";
import { IdBlocks } from "./id-blocks.js";
import type { Link } from "./link.js";
import { Pipeline } from "./pipeline.js";
import { Presence } from "./presence.js";
import { unpackRecords } from "./records.js";
import { PostgresSnapshot } from "./snapshot.js";
import { PACKED_RECORDS } from "./tables.js";
import { STALE, View } from "./view.js";

/** A query that blocks cannot wait for PostgreSQL to come back, so its call is run again, this many times in a row. */
const BLOCKING_RETRIES = 3;
const STALLED_SECONDS = 2;

/** Records in PostgreSQL, shared with other engines. */
export class PostgresStore implements Store, Sharing, Prefetching {
  readonly sharing: Sharing = this;
  readonly prefetching: Prefetching = this;
  listener: SharingListener | undefined;

  private readonly view: View;
  private readonly ids: IdBlocks;
  private readonly exchanges: Exchanges;
  private readonly pipeline: Pipeline;
  private readonly presence: Presence;
  private blockingFailures = 0;
  private closing: Promise<void> | undefined;

  constructor(
    readonly id: string,
    private readonly link: Link,
    private readonly links: BlockingLinks,
    patience: number,
  ) {
    this.view = new View(links);
    this.ids = new IdBlocks(this.view);
    this.exchanges = new Exchanges(link, this.view, this.ids, patience);
    this.pipeline = new Pipeline(this.exchanges, this.view, this.ids, this);
    this.presence = new Presence(link.address, {
      rollCall: () => this.listener?.rollCall() ?? [],
      silent: () => link.drop(),
      mayOverlap: (isAllowed) => {
        this.pipeline.overlap.isAllowed = isAllowed;
      },
    });
    link.onLoss = () => {
      this.exchanges.endTurn();
      this.view.disconnect();
      // After a failover, PostgreSQL may not know that the block is taken.
      this.ids.dropBlock();
    };
  }

  async start(): Promise<void> {
    await Promise.all([this.presence.start(), this.catchUp(false)]);
  }

  get nextId(): number {
    return this.ids.next;
  }

  get idLimit(): number {
    return this.ids.limit;
  }

  get hasTurn(): boolean {
    return this.exchanges.hasTurn;
  }

  load(id: number): StoredRecord | undefined {
    this.requireOpen();
    const { gathering, sent } = this.pipeline;
    gathering.reads.push(id);
    if (gathering.changes.has(id)) return gathering.changes.get(id);
    if (sent?.changes.has(id)) return sent.changes.get(id);
    const record = gathering.isDoomed ? STALE : this.blocking(() => this.view.load(id));
    if (record === STALE) throw this.doom();
    return record;
  }

  fetchAhead(ids: readonly number[]): void {
    if (!this.pipeline.gathering.isDoomed) this.blocking(() => this.view.fetchAhead(ids));
  }

  fetched(id: number): StoredRecord | undefined {
    return this.view.fetched(id);
  }

  loadLatest(id: number): StoredRecord | undefined {
    const { statements } = this.view;
    const text = `SELECT ${PACKED_RECORDS} AS packed FROM ${statements.schema}.records WHERE id = $1`;
    const row = this.view.ask(statements.prepared("latest", text, [id]));
    return new Map(unpackRecords(row?.packed)).get(id);
  }

  allocateId(): number {
    this.requireOpen();
    return this.blocking(() => this.ids.take());
  }

  noteRead(id: number): void {
    this.pipeline.gathering.reads.push(id);
  }

  noteReadOfAll(): void {
    this.pipeline.gathering.hasReadAll = true;
  }

  dropReads(): boolean {
    return this.pipeline.dropReads();
  }

  commit(changes: readonly Change[]): Promise<void> {
    const refusal = this.closing ? closedError("database") : refusalOf(changes);
    return refusal ? Promise.reject(refusal) : this.pipeline.commit(changes);
  }

  catchUp(takesTurn: boolean): Promise<void> {
    return this.pipeline.catchUp(takesTurn);
  }

  snapshot(): Snapshot {
    this.requireOpen();
    return new PostgresSnapshot(this.links);
  }

  async stopOthers(since: Snapshot, visit: Parameters<Sharing["stopOthers"]>[1]): Promise<() => void> {
    await this.catchUp(true);
    const { turnsEnded } = this.exchanges;
    await this.presence.callRoll(visit.id);
    const now = new PostgresSnapshot(this.links);
    try {
      for (const id of now.idsSince((since as PostgresSnapshot).sequence)) visit.record(now.load(id) as StoredRecord);
    } finally {
      now.release();
    }
    return () => {
      if (this.hasTurn && this.exchanges.turnsEnded === turnsEnded) return;
      throw new OzoneError(
        "OZONE_CONNECTION",
        "The connection to PostgreSQL was lost during the collection. Run it again.",
      );
    };
  }

  figures(): StoreFigures {
    this.requireOpen();
    const { objects, bytes, lacks_standby, seconds_waited } = this.view.ask(this.view.statements.figures()) ?? {};
    const stall = lacks_standby
      ? "No synchronous standby is connected to PostgreSQL, so commits wait."
      : Number(seconds_waited) >= STALLED_SECONDS
        ? `A commit has waited ${seconds_waited} seconds for PostgreSQL's synchronous standby.`
        : undefined;
    const ofClusters = { indexBytes: 0, clusters: [], compactions: 0, heldClusters: 0, damage: [] };
    return { objects: Number(objects), liveBytes: Number(bytes), ...this.pipeline.counts, ...ofClusters, stall };
  }

  /** PostgreSQL's own vacuum gives back the space of old versions. */
  async *compact(): AsyncGenerator<Progress, CompactionReport> {
    const { liveBytes } = this.figures();
    yield { label: "Compacting", done: liveBytes, total: liveBytes };
    return { clusters: 0, bytesBefore: liveBytes, bytesAfter: liveBytes, heldClusters: 0 };
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      await this.pipeline.stop();
      this.links.close();
      await Promise.all([this.link.close(), this.presence.close()]);
    })();
    return this.closing;
  }

  private blocking<Result>(query: () => Result): Result {
    try {
      const result = query();
      this.blockingFailures = 0;
      return result;
    } catch (error) {
      if (!hasCode(error, "OZONE_CONNECTION") || !this.listener || ++this.blockingFailures > BLOCKING_RETRIES)
        throw error;
      throw this.doom();
    }
  }

  private doom(): OzoneError {
    this.pipeline.gathering.isDoomed = true;
    return staleView();
  }

  private requireOpen(): void {
    if (this.closing) throw closedError("database");
  }
}
