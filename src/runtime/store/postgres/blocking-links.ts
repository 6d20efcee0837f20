import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { closedError } from "../../../errors.js";
import type { PostgresAddress } from "./address.js";
import { postgresError } from "./failures.js";
import { clientConfig, type Query, type Row, SET_UP_SESSION } from "./session.js";
import { queryThread } from "./thread.js";

const PATIENCE_MS = 30_000;

interface Answer {
  readonly number: number;
  readonly rows: Row[];
  readonly error?: { readonly message: string };
}

/** Connections whose queries block, as a method needs them to. */
export class BlockingLinks {
  private lastNumber = 0;
  isClosed = false;

  static async start(address: PostgresAddress): Promise<BlockingLinks> {
    const thread = await queryThread();
    const { port1, port2: port } = new MessageChannel();
    const signal = new Int32Array(new SharedArrayBuffer(4));
    thread.postMessage({ configs: address.connectionStrings.map(clientConfig), setUp: SET_UP_SESSION, port, signal }, [
      port,
    ]);
    return new BlockingLinks(address, port1, signal);
  }

  private constructor(
    readonly address: PostgresAddress,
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
    this.port.postMessage({ number, link, query, mayConnect, host: this.address.primary });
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

  close(): void {
    this.isClosed = true;
    this.port.close();
  }
}
