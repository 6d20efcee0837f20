import type { Client } from "pg";
import { clearInterval, performance, setInterval, sleep } from "../../../clock.js";
import { OzoneError } from "../../../errors.js";
import { OneAtATime } from "../../../one-at-a-time.js";
import type { PostgresAddress } from "./address.js";
import { Link } from "./link.js";
import { arrayOf } from "./records.js";
import type { Query, Row } from "./session.js";
import { LOCK_SPACE, newToken } from "./tables.js";

const PING_MS = 1000;
/** Counted in pings, not by the clock, so that a busy engine does not blame the server. */
const MISSED_PINGS = 10;
const ROLL_CALL_MS = 10_000;
/** With the pings' own delay, within the 60 seconds after which an idle session ends. */
const FROZEN_SECONDS = 55;

const IS_OUR_LOCK = `locktype = 'advisory' AND classid = ${LOCK_SPACE} AND objsubid = 2
  AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

export interface PresenceListener {
  /** Gives what this engine's clients hold. */
  rollCall(): number[];
  /** PostgreSQL has stopped answering. */
  silent(): void;
  /** Whether there are other engines, and all of them know of unconfirmed commits. */
  mayOverlap(isAllowed: boolean): void;
}

/** An engine's place among the others: a shared lock that shows it is there, and an ear for a roll call. */
export class Presence {
  private readonly link: Link;
  private readonly timer: NodeJS.Timeout;
  private readonly turns = new OneAtATime();
  private readonly schema: string;
  private unansweredPings = 0;

  constructor(
    address: PostgresAddress,
    private readonly listener: PresenceListener,
  ) {
    this.schema = address.statements.schema;
    this.link = new Link(address, { greet: (client) => this.greet(client) });
    this.timer = setInterval(() => this.ping(), PING_MS).unref();
  }

  async start(): Promise<void> {
    await this.lookAround();
  }

  /** Visits what the clients of every other engine hold. One that has answered waits for the turn. */
  async callRoll(visit: (id: number) => void): Promise<void> {
    const rollCall = newToken();
    await this.query({ text: `DELETE FROM ${this.schema}.roots` });
    const text = `SELECT count(*)::integer AS missing FROM pg_locks
      WHERE ${IS_OUR_LOCK} AND objid = ${this.keyOf("roots")}
        AND pid <> pg_backend_pid() AND pid NOT IN (SELECT backend FROM ${this.schema}.roots WHERE roll_call = $1)`;
    for (const deadline = performance.now() + ROLL_CALL_MS; ; await sleep(10)) {
      // Again and again, for an engine that has only just come.
      await this.query({ text: `NOTIFY "${this.channel}", '${rollCall}'` });
      const missing = (await this.query({ text, values: [rollCall] }))[0]?.missing;
      if (missing === 0) break;
      if (performance.now() < deadline) continue;
      throw new OzoneError(
        "OZONE_LOCKED",
        `${missing} of the engines on this database did not say what their clients hold, so nothing was removed. Try again when they are less busy.`,
      );
    }
    const answers = {
      text: `DELETE FROM ${this.schema}.roots WHERE roll_call = $1 RETURNING to_json(ids) AS ids`,
      values: [rollCall],
    };
    for (const { ids } of await this.query(answers)) for (const id of ids as number[]) visit(id);
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    return this.link.close();
  }

  private get channel(): string {
    return this.link.address.schema;
  }

  private async greet(client: Client): Promise<void> {
    // The first release takes only the first of these.
    const lock = ["roots", "records"].map(
      (table) => `pg_advisory_lock_shared(${LOCK_SPACE}, ${this.keyOf(table)}::integer)`,
    );
    const backend: unknown = (await client.query(`SELECT ${lock}, pg_backend_pid() AS pid`)).rows[0].pid;
    let answered: string | undefined;
    client.on("notification", ({ processId, payload = "" }) => {
      if (processId !== backend && payload !== answered) this.answer(payload);
      answered = payload;
    });
    await client.query(`LISTEN "${this.channel}"`);
    // A roll call may have begun while it was away.
    this.listener.rollCall();
  }

  private answer(rollCall: string): void {
    const values = [rollCall, arrayOf(this.listener.rollCall())];
    // If this fails, either the engine is no longer present, or the roll call times out.
    this.query({ text: `INSERT INTO ${this.schema}.roots VALUES ($1, pg_backend_pid(), $2)`, values }).catch(
      () => undefined,
    );
  }

  private ping(): void {
    if (this.unansweredPings++ === 0) {
      const answered = (): void => {
        this.unansweredPings = 0;
      };
      this.lookAround().then(answered, answered);
      return;
    }
    this.listener.mayOverlap(false);
    if (this.unansweredPings <= MISSED_PINGS) return;
    this.link.drop();
    this.listener.silent();
  }

  private async lookAround(): Promise<void> {
    const count = (table: string): string => `count(*) FILTER (WHERE objid = ${this.keyOf(table)})::integer`;
    const text = `SELECT ${count("roots")} AS engines, ${count("records")} AS knowing, ${count("log")} AS wanting_turn
      FROM pg_locks WHERE ${IS_OUR_LOCK}`;
    const [row] = await this.query({ text });
    this.listener.mayOverlap(row?.engines !== 1 && row?.engines === row?.knowing);
    if (Number(row?.wanting_turn) > 1) await this.endFrozenHolder();
  }

  /** A session that waits for its client in the middle of a statement is not idle, so no limit of PostgreSQL's ends it. */
  private async endFrozenHolder(): Promise<void> {
    const text = `WITH frozen AS MATERIALIZED (
        SELECT pid FROM pg_locks JOIN pg_stat_activity USING (pid)
        WHERE ${IS_OUR_LOCK} AND objid = ${this.keyOf("log")} AND granted AND state = 'active'
          AND wait_event IN ('ClientRead', 'ClientWrite') AND query_start < now() - interval '${FROZEN_SECONDS} seconds'
      ) SELECT pg_terminate_backend(pid) FROM frozen`;
    // It may be another user's.
    await this.query({ text }).catch(() => undefined);
  }

  private keyOf(table: string): string {
    return `'${this.schema}.${table}'::regclass::oid`;
  }

  private query(query: Query): Promise<Row[]> {
    return this.turns.run(() => this.link.query(query));
  }
}
