import { closedError } from "../../../errors.js";
import type { Snapshot, StoredRecord } from "../store.js";
import type { BlockingLinks } from "./blocking-links.js";
import { isWriteRefused, unreachable } from "./failures.js";
import { FetchedRecords } from "./fetched-records.js";
import type { Query, Row } from "./session.js";
import { IS_UNCONFIRMED, type Statements } from "./statements.js";
import { PACKED_RECORDS } from "./tables.js";

const IDS_A_PAGE = 10_000;
const NEIGHBOURS = 256;
const SMALL_BYTES = 16 * 1024;

/** A read-only transaction on a connection of its own. */
export class PostgresSnapshot implements Snapshot {
  readonly nextId: number;
  /** Of the last commit that it shows. */
  readonly sequence: string;

  private readonly link: number;
  private readonly statements: Statements;
  private readonly kept = new FetchedRecords();
  private released = false;

  constructor(
    private readonly links: BlockingLinks,
    private readonly onRelease?: () => void,
  ) {
    this.link = links.newLink();
    this.statements = links.address.statements;
    const { schema } = this.statements;
    const text = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SELECT (SELECT next_id FROM ${schema}.ozone), sequence, token, ${IS_UNCONFIRMED} AS is_unconfirmed
      FROM ${schema}.log ORDER BY sequence DESC LIMIT 1`;
    const [row] = links.query(this.link, { text }, true);
    if (row?.is_unconfirmed) this.awaitConfirmation([row.sequence, row.token]);
    this.nextId = Number(row?.next_id);
    this.sequence = row?.sequence as string;
  }

  readonly load = (id: number): StoredRecord | undefined => {
    this.requireOpen();
    if (this.kept.has(id)) return this.kept.get(id);
    this.kept.makeRoom();
    const low = id - (id % NEIGHBOURS);
    const text = `SELECT ${PACKED_RECORDS} AS packed FROM ${this.statements.schema}.records
      WHERE id BETWEEN $2 AND $3 AND (id = $1 OR octet_length(state) <= ${SMALL_BYTES})`;
    // A large record is not among its neighbours, which need not come again with it.
    const range = this.kept.has(id - 1) && id > low ? [id, id] : [low, low + NEIGHBOURS - 1];
    this.kept.addPacked(this.ask("records", text, [id, ...range]).packed);
    return this.kept.get(id);
  };

  readonly ids = (): Iterable<number> => {
    this.requireOpen();
    return { [Symbol.iterator]: () => this.idsSince("-1") };
  };

  readonly release = (): void => {
    if (this.released) return;
    this.released = true;
    this.kept.clear();
    this.links.end(this.link);
    this.onRelease?.();
  };

  /** The ids of the records that commits after that one wrote, ascending. */
  *idsSince(sequence: string): Generator<number> {
    const text = `SELECT max(id) AS last, json_agg(id ORDER BY id) FILTER (WHERE sequence > $2) AS ids
      FROM (SELECT id, sequence FROM ${this.statements.schema}.records WHERE id > $1 ORDER BY id LIMIT ${IDS_A_PAGE}) AS page`;
    for (let last: unknown = 0; last !== null; ) {
      const page = this.ask("ids", text, [last, sequence]);
      last = page.last;
      yield* (page.ids ?? []) as number[];
    }
  }

  private awaitConfirmation(commit: unknown[]): void {
    const { links, statements } = this;
    const link = links.newLink();
    const ask = (query: Query): Row | undefined => links.query(link, query, true)[0];
    const confirm = (): Row | undefined => {
      try {
        return ask(statements.confirm(commit, false));
      } catch (error) {
        if (!isWriteRefused(error)) throw error;
        return ask(statements.outwait(commit));
      }
    };
    try {
      if (!ask(statements.isConfirmed(commit))?.is_confirmed && !confirm())
        throw unreachable(new Error("it has lost its latest commit"), links.address);
    } catch (error) {
      links.end(this.link);
      throw error;
    } finally {
      links.end(link);
    }
  }

  private ask(name: string, text: string, values: unknown[]): Row {
    this.requireOpen();
    return this.links.query(this.link, this.statements.prepared(name, text, values), false)[0] as Row;
  }

  private requireOpen(): void {
    if (this.released || this.links.isClosed) throw closedError(this.released ? "snapshot" : "database");
  }
}
