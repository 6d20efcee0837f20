import { closedError } from "../../../errors.js";
import type { Snapshot, StoredRecord } from "../store.js";
import type { BlockingLinks } from "./blocking-links.js";
import { FetchedRecords } from "./fetched-records.js";
import type { Row } from "./session.js";
import { PACKED_RECORDS } from "./tables.js";

const IDS_A_PAGE = 10_000;
const NEIGHBOURS = 256;
const SMALL_BYTES = 16 * 1024;

const BEGIN = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SELECT next_id, (SELECT max(sequence) FROM log) AS sequence FROM ozone`;

/** A read-only transaction on a connection of its own. */
export class PostgresSnapshot implements Snapshot {
  readonly nextId: number;
  /** Of the last commit that it shows. */
  readonly sequence: string;

  private readonly link: number;
  private readonly kept = new FetchedRecords();
  private released = false;

  constructor(
    private readonly links: BlockingLinks,
    private readonly onRelease?: () => void,
  ) {
    this.link = links.newLink();
    const [row] = links.query(this.link, { text: BEGIN }, true);
    this.nextId = Number(row?.next_id);
    this.sequence = row?.sequence as string;
  }

  readonly load = (id: number): StoredRecord | undefined => {
    this.requireOpen();
    if (this.kept.has(id)) return this.kept.get(id);
    this.kept.makeRoom();
    const low = id - (id % NEIGHBOURS);
    const text = `SELECT ${PACKED_RECORDS} AS packed FROM records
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
      FROM (SELECT id, sequence FROM records WHERE id > $1 ORDER BY id LIMIT ${IDS_A_PAGE}) AS page`;
    for (let last: unknown = 0; last !== null; ) {
      const page = this.ask("ids", text, [last, sequence]);
      last = page.last;
      yield* (page.ids ?? []) as number[];
    }
  }

  private ask(name: string, text: string, values: unknown[]): Row {
    this.requireOpen();
    return this.links.query(this.link, { name, text, values }, false)[0] as Row;
  }

  private requireOpen(): void {
    if (this.released || this.links.isClosed) throw closedError(this.released ? "snapshot" : "database");
  }
}
