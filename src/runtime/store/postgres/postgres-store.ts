import { setImmediate } from "node:timers";
import { closedError, hasCode, OzoneError } from "../../../errors.js";
import type { Progress } from "../../../progress.js";
import { refusalOf } from "../changes.js";
import type { Sharing, SharingListener } from "../sharing.js";
import type { Change, CompactionReport, Snapshot, Store, StoredRecord, StoreFigures } from "../store.js";
import type { BlockingLinks } from "./blocking-links.js";
import { Exchanges } from "./exchanges.js";
import { staleView } from "./failures.js";
import { Group } from "./group.js";
import { IdBlocks } from "./id-blocks.js";
import type { Link } from "./link.js";
import { Presence } from "./presence.js";
import { unpackRecords } from "./records.js";
import { PostgresSnapshot } from "./snapshot.js";
import { PACKED_RECORDS } from "./tables.js";
import { type News, STALE, View } from "./view.js";

/** An idle engine asks for news this often, so that it hears of new classes and users, and stays within the log. */
const POLL_MS = 500;
/** A query that blocks cannot wait for PostgreSQL to come back, so its call is run again, this many times in a row. */
const BLOCKING_RETRIES = 3;

/** Records in PostgreSQL, shared with other engines. One group of commits is under way while the next gathers. */
export class PostgresStore implements Store, Sharing {
  readonly sharing: Sharing = this;
  listener: SharingListener | undefined;

  private readonly view: View;
  private readonly ids: IdBlocks;
  private readonly exchanges: Exchanges;
  private readonly presence: Presence;
  private readonly poller: NodeJS.Timeout;
  private gathering = new Group();
  private sent: Group | undefined;
  /** Exchanges go one at a time. */
  private last: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private wasIdle = false;
  private blockingFailures = 0;
  private counts = { commits: 0, syncs: 0 };
  private closing: Promise<void> | undefined;

  constructor(
    readonly id: string,
    private readonly link: Link,
    private readonly links: BlockingLinks,
    patience: number,
  ) {
    this.view = new View(links);
    this.ids = new IdBlocks(this.view);
    this.exchanges = new Exchanges(link, this.view, patience);
    this.presence = new Presence(link.address, {
      rollCall: () => this.listener?.rollCall() ?? [],
      silent: () => link.drop(),
    });
    link.onLoss = () => {
      this.exchanges.endTurn();
      // After a failover, PostgreSQL may not know that the block is taken.
      this.ids.dropBlock();
    };
    this.poller = setInterval(() => this.poll(), POLL_MS).unref();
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
    const { gathering, sent } = this;
    gathering.reads.push(id);
    if (gathering.changes.has(id)) return gathering.changes.get(id);
    if (sent?.changes.has(id)) return sent.changes.get(id);
    const record = gathering.isDoomed ? STALE : this.blocking(() => this.view.load(id));
    if (record === STALE) throw this.doom();
    return record;
  }

  loadLatest(id: number): StoredRecord | undefined {
    const row = this.view.ask("latest", `SELECT ${PACKED_RECORDS} AS packed FROM records WHERE id = $1`, [id]);
    return new Map(unpackRecords(row?.packed)).get(id);
  }

  allocateId(): number {
    this.requireOpen();
    return this.blocking(() => this.ids.take());
  }

  noteRead(id: number): void {
    this.gathering.reads.push(id);
  }

  noteReadOfAll(): void {
    this.gathering.hasReadAll = true;
  }

  dropReads(): boolean {
    const { gathering } = this;
    if (gathering.isDoomed || gathering.isAwaited || this.sent || this.hasTurn) return false;
    this.gathering = new Group();
    return true;
  }

  commit(changes: readonly Change[]): Promise<void> {
    const refusal = this.closing ? closedError("database") : refusalOf(changes);
    if (refusal) return Promise.reject(refusal);
    const group = this.gathering;
    for (const { id, record } of changes) {
      group.changes.set(id, record);
      this.ids.noteUsed(id);
    }
    if (changes.length > 0) group.commits++;
    if (group.isAwaited) return group.done;
    if (group.isEmpty && !this.hasTurn) return this.sent?.done ?? Promise.resolve();
    group.isAwaited = true;
    // It waits a turn of the event loop after the group before it, in which those who were answered can join.
    this.enqueue(() => new Promise((resolve) => setImmediate(() => resolve(this.send(group)))));
    return group.done;
  }

  catchUp(takesTurn: boolean): Promise<void> {
    return this.enqueue(async () => this.absorb(await this.exchanges.news(takesTurn ? "take" : "keep")));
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
    const { objects, bytes } =
      this.view.ask("figures", "SELECT objects, bytes FROM log ORDER BY sequence DESC LIMIT 1") ?? {};
    const ofClusters = { indexBytes: 0, clusters: [], compactions: 0, heldClusters: 0, damage: [] };
    return { objects: Number(objects), liveBytes: Number(bytes), ...this.counts, ...ofClusters };
  }

  /** PostgreSQL's own vacuum gives back the space of old versions. */
  async *compact(): AsyncGenerator<Progress, CompactionReport> {
    const { liveBytes } = this.figures();
    yield { label: "Compacting", done: liveBytes, total: liveBytes };
    return { clusters: 0, bytesBefore: liveBytes, bytesAfter: liveBytes, heldClusters: 0 };
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      clearInterval(this.poller);
      await Promise.allSettled([this.sent?.done, this.gathering.isAwaited && this.gathering.done]);
      await Promise.all([this.link.close(), this.presence.close(), this.links.close()]);
    })();
    return this.closing;
  }

  private async send(group: Group): Promise<void> {
    // It has failed with the one before it.
    if (group !== this.gathering) return;
    this.sent = group;
    this.gathering = new Group();
    try {
      if (group.isDoomed) throw staleView();
      const endsTurn = this.listener?.keepsTurn() !== true;
      const writes = group.changes.size > 0;
      const news = writes
        ? await this.exchanges.commit(group, endsTurn, this.ids.unannounced)
        : await this.exchanges.news(endsTurn ? "end" : "keep");
      const passes = writes ? news.is_committed : !group.conflictsWith(news.changed ?? undefined);
      this.absorb(news, passes ? group.changes.keys() : []);
      if (!passes) throw staleView();
      this.sent = undefined;
      this.counts.commits += group.commits;
      if (writes) this.counts.syncs++;
      this.listener?.kept();
      group.resolve();
    } catch (error) {
      this.lose([group, this.gathering], error);
    }
  }

  private lose(groups: Group[], error: unknown): void {
    this.sent = undefined;
    this.gathering = new Group();
    const written = groups.flatMap(({ changes }) => [...changes.keys()]);
    this.listener?.lost(written.length > 0);
    if (written.length > 0) this.listener?.changed(written);
    for (const group of groups) group.reject(error);
  }

  private absorb(news: News, written: Iterable<number> = []): void {
    const changed = news.changed ?? undefined;
    this.view.advance(news, written);
    this.ids.advance(Number(news.id_limit), news.is_continuous);
    if (this.gathering.conflictsWith(changed)) this.gathering.isDoomed = true;
    // Reads that no commit followed belong to nobody.
    if (!this.gathering.isAwaited) this.gathering = new Group();
    if (changed?.length !== 0) this.listener?.changed(changed);
  }

  private enqueue<Result>(exchange: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(exchange);
    const settled = (): void => {
      this.queued--;
      this.wasIdle = false;
    };
    this.queued++;
    this.last = result.then(settled, settled);
    return result;
  }

  private poll(): void {
    if (this.wasIdle && this.queued === 0) {
      const turn = this.listener?.keepsTurn() ? "keep" : "end";
      // A call that needs PostgreSQL will meet the same failure, and report it.
      this.enqueue(async () => this.absorb(await this.exchanges.news(turn, 0))).catch(() => undefined);
    }
    this.wasIdle = true;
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
    this.gathering.isDoomed = true;
    return staleView();
  }

  private requireOpen(): void {
    if (this.closing) throw closedError("database");
  }
}
