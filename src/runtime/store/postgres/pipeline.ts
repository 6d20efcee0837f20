import { clearInterval, nextTurn, performance, setInterval } from "../../../clock.js";
import type { Sharing } from "../sharing.js";
import type { Change } from "../store.js";
import type { Exchanges } from "./exchanges.js";
import { staleView } from "./failures.js";
import { Group } from "./group.js";
import type { IdBlocks } from "./id-blocks.js";
import { Overlap } from "./overlap.js";
import { Reunion } from "./reunion.js";
import type { News, View } from "./view.js";

/** An idle engine asks for news this often, so that it hears of new classes and users, and stays within the log. */
const POLL_MS = 500;

/** Puts an engine's exchanges in order, and acts on their news. One group of commits is under way while the next gathers. */
export class Pipeline {
  gathering: Group = new Group();
  sent: Group | undefined;
  readonly counts = { commits: 0, syncs: 0 };
  readonly overlap: Overlap = new Overlap();

  private readonly poller: NodeJS.Timeout = setInterval(() => this.poll(), POLL_MS).unref();
  private readonly reunion = new Reunion();
  private last: Promise<unknown> = Promise.resolve();
  private queued = 0;
  private wasIdle = false;

  constructor(
    private readonly exchanges: Exchanges,
    private readonly view: View,
    private readonly ids: IdBlocks,
    private readonly owner: Pick<Sharing, "listener">,
  ) {}

  dropReads(): boolean {
    const { gathering } = this;
    if (gathering.isDoomed || gathering.isAwaited || this.sent || this.exchanges.hasTurn) return false;
    this.gathering = new Group();
    return true;
  }

  commit(changes: readonly Change[]): Promise<void> {
    const group = this.gathering;
    for (const { id, record } of changes) {
      group.changes.set(id, record);
      this.ids.noteUsed(id);
    }
    if (changes.length > 0) group.commits++;
    else this.reunion.noteCall(group);
    // What was decided during a turn, such as that nothing refers to an object, is void if the turn is lost to a commit.
    if (this.exchanges.hasTurn) group.hasReadAll = true;
    if (group.isAwaited) return group.done;
    const { made, durable } = this.ids.reservations;
    if (group.isEmpty && made === durable) return this.sent?.done ?? Promise.resolve();
    group.isAwaited = true;
    this.enqueue(async () => {
      // With the turn, other engines would wait too.
      if (!this.exchanges.hasTurn) await this.reunion.wait(group);
      // The calls that have arrived can still join.
      await nextTurn();
      await this.send(group);
    });
    return group.done;
  }

  catchUp(takesTurn: boolean): Promise<void> {
    return this.enqueue(async () => this.absorb(await this.exchanges.news(takesTurn ? "take" : "keep")));
  }

  /** Waits for the commits that were made. */
  async stop(): Promise<void> {
    clearInterval(this.poller);
    await Promise.allSettled([this.sent?.done, this.gathering.isAwaited && this.gathering.done]);
  }

  private async send(group: Group): Promise<void> {
    // It has failed with the one before it.
    if (group !== this.gathering) return;
    this.sent = group;
    this.gathering = new Group();
    const sentAt = performance.now();
    let hasVoidIds = false;
    try {
      if (group.isDoomed) throw staleView();
      const endsTurn = this.owner.listener?.keepsTurn() !== true;
      const writes = group.changes.size > 0;
      const { reservations } = this.ids;
      const { made } = reservations;
      if (writes) {
        // The users and the classes are read outside any view, so they must be durable as soon as they show.
        const isEarly = this.overlap.suits(group.changes.size) && !group.writesSystemRecord;
        const outcome = await this.exchanges.commit(group, endsTurn, isEarly);
        hasVoidIds = outcome.hasVoidIds === true;
        this.overlap.noteCommit(outcome.news?.changed?.length !== 0);
        if (outcome.news) this.absorb(outcome.news, outcome.isCommitted ? group.changes.keys() : []);
        if (!outcome.isCommitted) throw staleView();
        this.ids.noteCommitted(group.changes.keys());
      } else {
        const news = await this.exchanges.news(endsTurn ? "end" : "keep", { flushes: made > reservations.durable });
        this.absorb(news);
        if (group.conflictsWith(news.changed ?? undefined)) throw staleView();
      }
      reservations.durable = made;
      this.sent = undefined;
      this.counts.commits += group.commits;
      if (writes) this.counts.syncs++;
      this.reunion.expect(group.calls + this.gathering.calls, sentAt);
      this.owner.listener?.kept();
      group.resolve();
    } catch (error) {
      this.lose([group, this.gathering], error);
      if (!hasVoidIds) return;
      this.ids.forgetUncommitted();
      this.owner.listener?.lostIds();
    }
  }

  private lose(groups: Group[], error: unknown): void {
    this.sent = undefined;
    this.gathering = new Group();
    const written = groups.flatMap(({ changes }) => [...changes.keys()]);
    this.owner.listener?.lost(written.length > 0);
    if (written.length > 0) this.owner.listener?.changed(written);
    for (const group of groups) group.reject(error);
  }

  private absorb(news: News, written: Iterable<number> = []): void {
    const changed = news.changed ?? undefined;
    this.view.advance(news, written);
    this.ids.advance(Number(news.id_limit), news.is_continuous);
    if (this.gathering.conflictsWith(changed)) this.gathering.isDoomed = true;
    // Reads that no commit followed belong to nobody.
    if (!this.gathering.isAwaited) this.gathering = new Group();
    if (changed?.length !== 0) this.owner.listener?.changed(changed);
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
      const turn = this.owner.listener?.keepsTurn() ? "keep" : "end";
      // A call that needs PostgreSQL will meet the same failure, and report it.
      this.enqueue(async () => this.absorb(await this.exchanges.news(turn, { patience: 0 }))).catch(() => undefined);
    }
    this.wasIdle = true;
  }
}
