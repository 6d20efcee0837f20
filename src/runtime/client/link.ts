import { connect, type Socket } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { clearInterval, nextTick, setInterval } from "../../clock.js";
import { CONNECTION_ID, FrameReader, FrameWriter, MAGIC, plainFailure, readReply } from "../protocol/index.js";
import type { Address } from "./location.js";
import { connectWithTls, tcpOptions } from "./sockets.js";
import { type Pending, Unanswered } from "./unanswered.js";

/** How a link ended. */
export interface Loss {
  readonly reason: string;
  /** The server's goodbye. With one, it has answered every request that it ran. */
  readonly goodbye?: Error;
  readonly unanswered: Pending[];
}

const TICK_MS = 500;
/** This many requests go at once to a server that has none, so that it works while the client makes the rest. */
const HEAD_START = 32;
const sharedInput = Buffer.allocUnsafeSlow(64 * 1024);

/** One socket to a server. Requests are pipelined, and those made in one turn go out in one write or two. */
export class Link {
  /** In milliseconds. A server that is silent for longer is taken to be dead. */
  patience: number;
  onLoss: ((loss: Loss) => void) | undefined;
  onIdle: (() => void) | undefined;
  readonly closed: Promise<void>;

  private readonly reader = new FrameReader();
  private readonly writer = new FrameWriter();
  private readonly pending = new Unanswered();
  private readonly ticker: NodeJS.Timeout;
  /** Counted in ticks, not by the clock, so that a busy client does not blame the server. */
  private silence = 0;
  private unsent = 0;
  private lost = false;

  static async open(address: Address, tls: ConnectionOptions | undefined, patience: number): Promise<Link> {
    if (tls === undefined) {
      // Reading into one buffer spares the 64 KiB that Node would allocate for each reply.
      const callback = (size: number): boolean => {
        link.receive(Buffer.from(sharedInput.subarray(0, size)));
        return true;
      };
      const socket = connect({ ...tcpOptions(address), onread: { buffer: sharedInput, callback } });
      const link: Link = new Link(socket, patience);
      return link;
    }
    return new Link(await connectWithTls(address, tls), patience);
  }

  private constructor(
    private readonly socket: Socket,
    patience: number,
  ) {
    this.patience = patience;
    this.closed = new Promise((resolve) => socket.once("close", () => resolve()));
    this.ticker = setInterval(() => {
      this.silence += TICK_MS;
      if (this.silence > this.patience) this.drop(`it was silent for ${Math.round(this.patience / 1000)} seconds`);
    }, TICK_MS).unref();
    socket.setNoDelay(true);
    socket.on("data", (chunk) => this.receive(chunk));
    socket.on("error", (error: NodeJS.ErrnoException) => this.drop(error.code ?? error.message));
    socket.on("close", () => this.drop("it closed the connection"));
    socket.write(MAGIC);
  }

  get isIdle(): boolean {
    return this.pending.size === 0;
  }

  get isLost(): boolean {
    return this.lost;
  }

  send(pending: Pending, id?: typeof CONNECTION_ID): void {
    if (this.unsent++ === 0) nextTick(this.flush);
    this.writer.request(this.pending.add(pending, id), pending.request);
    if (this.unsent >= HEAD_START && this.unsent === this.pending.size) this.flush();
  }

  drop(reason: string, goodbye?: Error): void {
    if (this.lost) return;
    this.lost = true;
    clearInterval(this.ticker);
    this.socket.destroy();
    const unanswered = this.pending.takeAll();
    this.onLoss?.({ reason, unanswered, ...(goodbye && { goodbye }) });
  }

  private readonly flush = (): void => {
    if (this.unsent === 0) return;
    this.unsent = 0;
    this.socket.write(this.writer.take());
  };

  private receive(chunk: Buffer): void {
    this.silence = 0;
    try {
      this.reader.push(chunk);
      for (let frame = this.reader.next(); frame !== undefined && !this.lost; frame = this.reader.next()) {
        if (frame.length > 0) this.dispatch(frame);
      }
    } catch {
      this.drop("it does not speak Ozone's protocol");
    }
    if (this.isIdle) this.onIdle?.();
  }

  private dispatch(frame: Buffer): void {
    const { id, reply } = readReply(frame);
    const pending = this.pending.take(id);
    if (pending !== undefined) pending.onReply(reply);
    else if (id === CONNECTION_ID) {
      const goodbye = plainFailure(reply) as Error;
      this.drop(goodbye.message, goodbye);
    }
  }
}
