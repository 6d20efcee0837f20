import { once } from "node:events";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { closedError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";
import { driverPath } from "./driver.js";
import { postgresError } from "./failures.js";
import { clientConfig, type Query, type Row, setUpSession } from "./session.js";

/** Keeps connections by number. A request with no query ends its connection, and has no answer. */
const THREAD_SOURCE = `
  const { parentPort, workerData: { driver, config, setUp, port, signal } } = require("node:worker_threads");
  const { Client } = require(driver);
  const clients = new Map();
  const drop = (link, client) => {
    if (clients.get(link) === client) clients.delete(link);
    client?.end().catch(() => {});
  };
  async function run({ link, query, mayConnect }) {
    let client = clients.get(link);
    try {
      if (!client) {
        if (!mayConnect) throw new Error("the connection was lost");
        client = new Client(config);
        clients.set(link, client);
        client.on("error", () => drop(link, client));
        client.idle = client.connect().then(() => client.query(setUp));
      }
      // The query of a call that was cut short may still be under way, or even its connecting.
      const result = client.idle.then(() => client.query(query));
      client.idle = result;
      return { rows: [await result].flat().at(-1).rows };
    } catch ({ message, code, severity }) {
      drop(link, client);
      return { error: { message, code, severity } };
    }
  }
  port.on("message", async (request) => {
    if (!request.query) return drop(request.link, clients.get(request.link));
    port.postMessage({ number: request.number, ...(await run(request)) });
    Atomics.add(signal, 0, 1);
    Atomics.notify(signal, 0);
  });
  parentPort.postMessage("ready");
`;

const PATIENCE_MS = 30_000;

interface Answer {
  readonly number: number;
  readonly rows: Row[];
  readonly error?: { readonly message: string };
}

/** Connections whose queries block, as a method needs them to. A thread of their own does the waiting for the network. */
export class BlockingLinks {
  private lastNumber = 0;
  isClosed = false;

  static async start(address: PostgresAddress): Promise<BlockingLinks> {
    const { port1, port2: port } = new MessageChannel();
    const signal = new Int32Array(new SharedArrayBuffer(4));
    const driver = driverPath();
    const workerData = { driver, config: clientConfig(address), setUp: setUpSession(address), port, signal };
    const thread = new Worker(THREAD_SOURCE, { eval: true, execArgv: [], workerData, transferList: [port] });
    await once(thread, "message");
    thread.unref();
    return new BlockingLinks(address, thread, port1, signal);
  }

  private constructor(
    readonly address: PostgresAddress,
    private readonly thread: Worker,
    private readonly port: MessagePort,
    private readonly signal: Int32Array,
  ) {}

  newLink(): number {
    return ++this.lastNumber;
  }

  /** @param mayConnect False for a query that belongs to a transaction, which a new connection would not be in. */
  query(link: number, query: Query, mayConnect: boolean): Row[] {
    if (this.isClosed) throw closedError("database");
    const number = ++this.lastNumber;
    this.port.postMessage({ number, link, query, mayConnect });
    for (;;) {
      const answers = Atomics.load(this.signal, 0);
      const answer: Answer | undefined = receiveMessageOnPort(this.port)?.message;
      // An answer of another number is to a query that was given up, or whose call was cut short.
      if (answer?.number === number) {
        if (answer.error) throw postgresError(Object.assign(new Error(), answer.error), this.address);
        return answer.rows;
      }
      if (answer === undefined && Atomics.wait(this.signal, 0, answers, PATIENCE_MS) === "timed-out") {
        this.end(link);
        throw postgresError(new Error(`it was silent for ${PATIENCE_MS / 1000} seconds`), this.address);
      }
    }
  }

  end(link: number): void {
    if (!this.isClosed) this.port.postMessage({ link });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.port.close();
    await this.thread.terminate();
  }
}
