import type { Client, ClientConfig, CustomTypesConfig } from "pg";
import { nextTick, performance, sleep } from "../../../clock.js";
import { closedError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";
import { driver } from "./driver.js";
import { isConnectionFailure, postgresError, UnconfirmedError, unreachable } from "./failures.js";
import { requireOwnSession } from "./pooler.js";
import { clientConfig, type Query, type Row, SET_UP_SESSION, WAIT_ROUTINE } from "./session.js";

const PAUSE_MS = 100;

/** By oid: boolean, bytea, integer and json. pg's own parsers are global, and the program may have replaced them. */
const PARSERS: Record<number, (text: string) => unknown> = {
  16: (text) => text === "t",
  17: (text) => Buffer.from(text.slice(2), "hex"),
  23: Number,
  114: JSON.parse,
};
const OWN_TYPES = { getTypeParser: (oid: number) => PARSERS[oid] ?? String } as CustomTypesConfig;

interface LinkOptions {
  /** Runs on each new connection, before any query. */
  greet?(client: Client): Promise<void>;
  /** For the first link of an opening. */
  readonly checksPooler?: boolean;
}

/** A connection to PostgreSQL that is made again when it is next needed. Queries go out at once, and run in order. */
export class Link {
  /** Told when a connection has ended, and its locks with it. */
  onLoss: () => void = () => undefined;

  private client: Client | undefined;
  private closed = false;
  private hasStoppedWaiting = false;

  constructor(
    readonly address: PostgresAddress,
    private readonly options: LinkOptions = {},
  ) {}

  /** Throws `OZONE_CONNECTION` if the query may have been lost, or its answer. */
  async query(query: Query): Promise<Row[]> {
    await this.connect();
    const client = this.client as Client;
    let rows: Row[];
    this.hasStoppedWaiting = false;
    try {
      // Several statements give a list of results.
      rows = [await client.query(query)].flat().at(-1)?.rows ?? [];
    } catch (error) {
      // An error that ends the session, such as a panic over a full disk, may come after the commit.
      if (!isConnectionFailure(error) && (await answers(client))) throw postgresError(error, this.address);
      this.drop(client);
      throw unreachable(error, this.address);
    }
    if (this.hasStoppedWaiting) throw new UnconfirmedError(this.address.label);
    return rows;
  }

  /** Sends two queries in one write, after `connect`. The second runs whatever becomes of the first, and may be ignored. */
  together(first: Query, second: Query): [Promise<Row[]>, Promise<Row[]>] {
    const stream = this.client?.connection.stream;
    stream?.cork();
    nextTick(() => stream?.uncork());
    const both: [Promise<Row[]>, Promise<Row[]>] = [this.query(first), this.query(second)];
    both[1].catch(() => undefined);
    return both;
  }

  /** Tries each host once, from the last primary on. */
  async connect(): Promise<void> {
    if (this.client !== undefined) return;
    const { address } = this;
    const failures: unknown[] = [];
    for (const first = address.primary; failures.length < address.connectionStrings.length; ) {
      if (this.closed) throw closedError("database");
      const host = (first + failures.length) % address.connectionStrings.length;
      try {
        await this.connectTo(clientConfig(address.connectionStrings[host]));
        address.primary = host;
        return;
      } catch (error) {
        if (!isConnectionFailure(error)) throw postgresError(error, address);
        failures.push(error);
      }
    }
    throw unreachable(failures, address);
  }

  private async connectTo(config: ClientConfig): Promise<void> {
    const { Client } = driver();
    const create = (): Client =>
      new Client({ ...config, types: OWN_TYPES, pipeline: true }).on("error", () => undefined);
    const client = create();
    this.client = client;
    try {
      client.on("error", () => this.drop(client));
      client.on("notice", ({ routine }) => {
        this.hasStoppedWaiting ||= routine === WAIT_ROUTINE;
      });
      await client.connect();
      if (this.options.checksPooler) await requireOwnSession(client, () => create().connect(), this.address);
      await client.query(SET_UP_SESSION);
      await this.options.greet?.(client);
      if (this.client !== client) throw new Error("it closed the connection");
    } catch (error) {
      this.drop(client);
      throw error;
    }
  }

  /** Tries again after each lost connection, until `patience` milliseconds have passed since the first. */
  async persist<Result>(patience: number, attempt: () => Promise<Result>): Promise<Result> {
    for (let deadline: number | undefined; ; await sleep(PAUSE_MS)) {
      try {
        return await attempt();
      } catch (error) {
        deadline ??= performance.now() + patience;
        if (!isConnectionFailure(error) || this.closed || performance.now() >= deadline) throw error;
      }
    }
  }

  /** A query under way fails. */
  drop(client: Client | undefined = this.client): void {
    if (client === undefined || client !== this.client) return;
    this.client = undefined;
    client.connection.stream.destroy();
    this.onLoss();
  }

  async close(): Promise<void> {
    const { client } = this;
    this.closed = true;
    // A server that has gone silent would never confirm the end.
    await Promise.race([client?.end(), sleep(1000, { ref: false })]).catch(() => undefined);
    this.drop(client);
  }
}

function answers(client: Client): Promise<boolean> {
  return client.query("").then(
    () => true,
    () => false,
  );
}
