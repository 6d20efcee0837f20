/** The statements by which engines work. Each names its schema, since a session's settings may be another's. */
import { createHash } from "node:crypto";
import type { Query } from "./session.js";
import { PACKED_RECORDS } from "./tables.js";

/**
 * A commit that let go of the turn before it was durable has a negative number first among its ids, until it has been
 * confirmed. See docs/formats/postgres.md.
 */
export const IS_UNCONFIRMED = "coalesce(ids[1] < 0, false)";

/** Differs after every restart, and on every standby. */
const INCARNATION = "extract(epoch FROM pg_postmaster_start_time())::text";
/** For what must survive a crash, but need not wait for a standby. */
export const COMMIT_LOCALLY = "set_config('synchronous_commit', 'local', true)";

/** Bounds the ids that a commit passes over, as the distance of two sequences does. */
const MOST_PASSED = 16_384;

const COMMIT_ARGUMENTS = "$3, $4, $5, $6, $7, $8, $9, $10, $11";

export class Statements {
  /** The schema as SQL writes it. */
  readonly schema: string;
  private readonly prefix: string;
  private readonly idsAreOwn: string;

  constructor(schema: string) {
    this.schema = `"${schema}"`;
    this.prefix = createHash("sha256").update(schema).digest("hex").slice(0, 12);
    this.idsAreOwn = `cardinality($12::bigint[]) = 0
      OR ($13 = ${INCARNATION} AND NOT EXISTS (SELECT FROM ${this.schema}.records WHERE id = ANY ($12)))
      OR EXISTS (SELECT FROM ${this.schema}.log WHERE sequence > $1 AND token = $3)`;
  }

  /** One that is prepared once for each connection, under a name that no other schema's has. */
  prepared(name: string, text: string, values: unknown[] = []): Query {
    return { name: `${this.prefix} ${name}`, text, values };
  }

  /**
   * A FROM list that calls one of the schema's functions, with `seen` and then `rest`, as `answer`. They find their tables
   * by the search path, so it sets that for this one transaction. Passing `seen` through makes that happen first.
   */
  calling(name: string, rest: string, { seen = "$1::bigint", settings = "", condition = "true" } = {}): string {
    return `(SELECT ${seen} AS seen, set_config('search_path', '${this.schema}', true)${settings} WHERE ${condition} OFFSET 0)
      AS ready, LATERAL ${this.schema}.${name}(ready.seen, ${rest}) AS answer`;
  }

  /** `confirmed` is the last commit that is known to be durable, with the ids that later ones wrote. */
  news(endsTurn: boolean, view: unknown[]): Query {
    const text = `SELECT answer.*, CASE WHEN changed IS NOT NULL AND head <> $1 THEN (
        SELECT json_build_object('head', sequence::text, 'token', token, 'later',
          ARRAY (SELECT unnest(ids) FROM ${this.schema}.log WHERE sequence > sure.sequence))
        FROM ${this.schema}.log AS sure WHERE sequence >= $1 AND (sequence = $1 OR NOT ${IS_UNCONFIRMED})
        ORDER BY sequence DESC LIMIT 1
      ) END AS confirmed${endsTurn ? ", pg_advisory_unlock_all()" : ""} FROM ${this.calling("news", "$2, ''")}`;
    return this.prepared(endsTurn ? "end" : "news", text, view);
  }

  /** The records that are as the view has them, in the order of `ids` until they pass `bytes`. The first always comes. */
  records(view: unknown[], ids: string, bytes: number): Query {
    const text = `SELECT ${PACKED_RECORDS} AS packed FROM (
        SELECT record.*, place, sum(octet_length(state)) OVER (ORDER BY place) AS total
        FROM unnest($3::bigint[]) WITH ORDINALITY AS wanted (id, place),
          LATERAL (SELECT * FROM ${this.schema}.records WHERE id = wanted.id AND sequence <= $1 OFFSET 0) AS record
        WHERE EXISTS (SELECT FROM ${this.schema}.log WHERE sequence = $1 AND token = $2)
      ) AS found WHERE place = 1 OR total <= $4`;
    return this.prepared("records", text, [...view, ids, bytes]);
  }

  takeTurn(view: unknown[]): Query {
    return this.prepared("turn", `SELECT answer.* FROM ${this.calling("take_turn", "$2")}`, view);
  }

  /**
   * Takes the arguments of `commit_group`, the new ids among those written, and the incarnation that reserved them. It
   * gives no row, and does nothing, if those ids may not be this engine's alone.
   */
  commit(values: unknown[]): Query {
    const call = this.calling("commit_group", `$2, ${COMMIT_ARGUMENTS}`, { condition: this.idsAreOwn });
    return this.prepared("commit", `SELECT answer.* FROM ${call}`, values);
  }

  /**
   * Like `commit`, but it does not wait to be durable. If `$14` allows, it checks the commits that it can see itself,
   * gives their ids as `passed`, and hands `commit_group` the view after them, which then fetches none of their records.
   */
  earlyCommit(values: unknown[]): Query {
    const log = `${this.schema}.log`;
    const call = this.calling("commit_group", `coalesce(passed.token, $2), ${COMMIT_ARGUMENTS}`, {
      seen: "coalesce(passed.sequence, $1)",
      settings: ", set_config('synchronous_commit', 'off', true)",
      condition: this.idsAreOwn,
    });
    const text = `SELECT answer.*, passed.ids AS passed FROM (SELECT) AS always LEFT JOIN (
        SELECT sequence, token, to_json(ARRAY (SELECT unnest(ids) FROM ${log} WHERE sequence > $1)) AS ids
        FROM (SELECT sequence, token FROM ${log} ORDER BY sequence DESC LIMIT 1) AS latest
        WHERE $14 AND $5::bigint[] IS NOT NULL AND CASE WHEN sequence <= $1::bigint + ${MOST_PASSED} THEN
          EXISTS (SELECT FROM ${log} WHERE sequence = $1 AND token = $2)
          AND NOT EXISTS (SELECT unnest(ids) FROM ${log} WHERE sequence > $1 INTERSECT SELECT unnest($5 || $6::bigint[])) END
        OFFSET 0
      ) AS passed ON true, LATERAL ${call}`;
    return this.prepared("early commit", text, values);
  }

  /** Gives no row if the log lacks that commit. */
  isConfirmed(commit: unknown[]): Query {
    const text = `SELECT EXISTS (SELECT FROM ${this.schema}.log WHERE sequence >= $1 AND NOT ${IS_UNCONFIRMED}) AS is_confirmed
      FROM ${this.schema}.log WHERE sequence = $1 AND token = $2`;
    return this.prepared("confirmed", text, commit);
  }

  /**
   * Ends once all up to that commit is durable: by writing, or by waiting for the row while another does. Gives no row
   * if the log lacks it.
   *
   * @param mustWrite It also covers what this engine has done since that commit was confirmed.
   */
  confirm(commit: unknown[], mustWrite: boolean): Query {
    const text = `WITH cleared AS (
        UPDATE ${this.schema}.log SET ids = CASE WHEN ${IS_UNCONFIRMED} THEN ids[2:] ELSE ids END
        WHERE sequence = $1 AND token = $2 AND ($3 OR ${IS_UNCONFIRMED})
      ) SELECT FROM ${this.schema}.log WHERE sequence = $1 AND token = $2`;
    return this.prepared("confirm", text, [...commit, mustWrite]);
  }

  /** Like `confirm`, for a commit whose place in the log is not yet known. It does nothing if that was refused. */
  confirmOwn(after: string, token: string): Query {
    const text = `UPDATE ${this.schema}.log SET ids = CASE WHEN ${IS_UNCONFIRMED} THEN ids[2:] ELSE ids END
      WHERE sequence > $1 AND token = $2 RETURNING true`;
    return this.prepared("confirm own", text, [after, token]);
  }

  /** Like `confirm`, for a session that may not write to tables. An empty message makes its commit wait all the same. */
  outwait(commit: unknown[]): Query {
    const text = `SELECT pg_logical_emit_message(true, 'ozone', ''::text)
      FROM ${this.schema}.log WHERE sequence = $1 AND token = $2`;
    return { text, values: commit };
  }

  unconfirm(after: string, token: string, mark: number): Query {
    const text = `UPDATE ${this.schema}.log SET ids = $3::bigint || ids
      WHERE sequence >= $1 AND token = $2 AND NOT ${IS_UNCONFIRMED} RETURNING ${COMMIT_LOCALLY}`;
    return { text, values: [after, token, mark] };
  }

  reserve(least: number, count: number): Query {
    const text = `UPDATE ${this.schema}.ozone
      SET next_id = greatest(next_id, $1, (SELECT max(id) + 1 FROM ${this.schema}.records)) + $2
      RETURNING next_id, ${INCARNATION} AS incarnation, ${COMMIT_LOCALLY}`;
    return this.prepared("reserve", text, [least, count]);
  }

  /** After a failover, keeps others from reserving what was reserved before it. */
  raiseIdLimit(limit: number): Query {
    const text = `UPDATE ${this.schema}.ozone SET next_id = $1 WHERE next_id < $1 RETURNING ${COMMIT_LOCALLY}`;
    return { text, values: [limit] };
  }

  /** A user without `pg_monitor` sees the standbys, but not their states. */
  figures(): Query {
    const text = `SELECT objects, bytes,
        current_setting('synchronous_standby_names') <> '' AND current_setting('synchronous_commit') <> 'local'
          AND NOT EXISTS (SELECT FROM pg_stat_replication WHERE coalesce(sync_state IN ('sync', 'quorum'), true)) AS lacks_standby,
        (SELECT extract(epoch FROM now() - min(query_start))::integer FROM pg_stat_activity
          WHERE wait_event = 'SyncRep' AND datname = current_database()) AS seconds_waited
      FROM ${this.schema}.log ORDER BY sequence DESC LIMIT 1`;
    return this.prepared("figures", text);
  }
}
