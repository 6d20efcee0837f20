import type { StoredRecord } from "../store.js";
import { Appetite } from "./appetite.js";
import type { BlockingLinks } from "./blocking-links.js";
import { FetchedRecords } from "./fetched-records.js";
import { arrayOf } from "./records.js";
import type { Query, Row } from "./session.js";
import type { Statements } from "./statements.js";

/** What the functions `news` and `commit_group` tell. */
export interface News extends Row {
  readonly head: string;
  readonly head_token: string;
  readonly id_limit: string;
  /** The log still has the view's commit. It does not after a trim, or a failover that lost commits. */
  readonly is_continuous: boolean;
  /** The ids that other engines wrote since the view, if they are known and few enough. */
  readonly changed: number[] | null;
  readonly fresh: Buffer | null;
  /** The last commit that is known to be durable, and the ids that later ones wrote. */
  readonly confirmed?: { readonly head: string; readonly token: string; readonly later: number[] } | null;
  /** The ids whose fresh records are from after the head. */
  readonly unconfirmed?: readonly number[];
}

/** Objects that were made together have near ids, and are mostly read together. */
const NEIGHBOURS = 128;
const RECENT_MISSES = 256;
/** Half of what is kept. */
const FETCH_BYTES = 8 * 1024 * 1024;

export const STALE: unique symbol = Symbol("stale");

/** The durable records as of one commit, and those among them that were fetched before they were asked for. */
export class View {
  sequence = "-1";
  token = "";

  readonly statements: Statements;
  readonly appetite: Appetite = new Appetite();

  private readonly link: number;
  private readonly ahead = new FetchedRecords();
  private readonly misses: number[] = new Array(RECENT_MISSES).fill(-1);

  constructor(private readonly links: BlockingLinks) {
    this.link = links.newLink();
    this.statements = links.address.statements;
  }

  /** `STALE` if the object has changed since. */
  load(id: number): StoredRecord | undefined | typeof STALE {
    this.appetite.noteLoad(id);
    if (!this.ahead.has(id)) {
      const block = Math.floor(id / NEIGHBOURS);
      const isRepeat = this.misses[block % RECENT_MISSES] === block;
      this.misses[block % RECENT_MISSES] = isRepeat ? -1 : block;
      const range = isRepeat ? [block * NEIGHBOURS, (block + 1) * NEIGHBOURS - 1] : [id, id];
      const values = [this.sequence, this.token, id, ...range];
      const text = `SELECT answer FROM ${this.statements.calling("load", "$2, $3, $4, $5")}`;
      const packed = this.ask(this.statements.prepared("load", text, values))?.answer;
      if (packed === null) return STALE;
      this.keep(packed as Uint8Array);
    }
    const record = this.ahead.get(id);
    this.ahead.delete(id);
    return record;
  }

  /** It leaves out those that have changed since, for `load` to find stale. */
  fetchAhead(ids: readonly number[]): void {
    const query = this.statements.records([this.sequence, this.token], arrayOf(ids), FETCH_BYTES);
    this.keep(this.ask(query)?.packed as Uint8Array);
  }

  fetched(id: number): StoredRecord | undefined {
    return this.ahead.get(id);
  }

  /** The first row of a query, which blocks. */
  ask(query: Query): Row | undefined {
    return this.links.query(this.link, query, true)[0];
  }

  /** Its connection may be to a server that is no longer the primary. */
  disconnect(): void {
    this.links.end(this.link);
  }

  /** @param written What this engine has just committed. */
  advance({ head, head_token, changed, fresh, unconfirmed = [] }: News, written: Iterable<number>): void {
    this.sequence = head;
    this.token = head_token;
    if (changed === null) this.ahead.clear();
    else this.appetite.noteChanged(changed);
    if (this.ahead.size > 0) for (const ids of [written, changed ?? []]) for (const id of ids) this.ahead.delete(id);
    if (fresh !== null) this.keep(fresh);
    for (const id of unconfirmed) this.ahead.delete(id);
  }

  private keep(packed: Uint8Array): void {
    this.ahead.makeRoom();
    this.ahead.addPacked(packed);
  }
}
