import type { Socket } from "node:net";
import { nextTick, performance, setTimeout } from "../../clock.js";
import {
  CONNECTION_ID,
  FrameReader,
  FrameWriter,
  failure,
  HEARTBEAT_MS,
  MAGIC,
  type Reply,
} from "../protocol/index.js";

const MAX_UNSENT_BYTES = 1024 * 1024;
/** How much is read ahead of a whole frame that has yet to be taken. */
const MAX_UNREAD_BYTES = 256 * 1024;
/** How long a client gets to read its last replies. */
const GOODBYE_TIMEOUT_MS = 2000;

/** Frames over a server's socket. It reads only as fast as frames are taken. */
export class Channel {
  readonly address: string;
  readonly closed: Promise<void>;
  /** Frames that it has given are still waiting for their turn. */
  hasBacklog = false;

  private readonly reader: FrameReader;
  private readonly writer = new FrameWriter();
  private greeted = false;
  private spokeAt = performance.now();
  private hungUp = false;

  /** @param onChange Called when frames may have arrived, or there may be room for replies again. */
  constructor(
    private readonly socket: Socket,
    maxFrameBytes: number,
    private readonly onChange: () => void,
  ) {
    this.address = socket.remoteAddress ?? "an unknown address";
    this.reader = new FrameReader(maxFrameBytes);
    this.closed = new Promise((resolve) => socket.once("close", () => resolve()));
    // A client that goes away is not an event: "close" follows.
    socket.on("error", () => socket.destroy());
    socket.on("drain", onChange);
    socket.on("data", (chunk: Buffer) => {
      if (this.hungUp) return;
      this.reader.push(chunk);
      if (this.reader.bufferedBytes > MAX_UNREAD_BYTES) socket.pause();
      onChange();
    });
  }

  /** The client has replies to read before it gets more. */
  get isCongested(): boolean {
    return this.socket.writableNeedDrain || this.writer.pendingBytes > MAX_UNSENT_BYTES;
  }

  set maxFrameBytes(bytes: number) {
    this.reader.maxFrameBytes = bytes;
  }

  /** The next whole frame, if there is one. Throws on bytes that cannot be one. */
  next(): Buffer | undefined {
    const frame = this.reader.next();
    if (frame === undefined && this.socket.isPaused()) this.socket.resume();
    if (frame !== undefined && !this.greeted) {
      this.greeted = true;
      this.socket.write(MAGIC);
    }
    return frame;
  }

  reply(id: number, reply: Reply): void {
    if (this.writer.pendingBytes === 0) nextTick(() => this.flush());
    this.writer.reply(id, reply);
  }

  /** Shows that the server is alive, unless something else just has. */
  beat(): void {
    if (performance.now() - this.spokeAt < HEARTBEAT_MS / 2 || !this.socket.writable || this.isCongested) return;
    this.socket.write(FrameWriter.HEARTBEAT);
  }

  destroy(): void {
    this.socket.destroy();
  }

  /** Says why, unless the other side has not shown itself to be a client. */
  hangUp(reason: unknown): void {
    this.hungUp = true;
    if (!this.greeted || !this.socket.writable) {
      this.socket.destroy();
      return;
    }
    this.writer.reply(CONNECTION_ID, failure(reason, { withStacks: false }));
    // Reading goes on, because closing with unread input resets the connection and can discard these replies.
    this.socket.end(this.writer.take()).resume();
    setTimeout(() => this.socket.destroy(), GOODBYE_TIMEOUT_MS).unref();
  }

  private flush(): void {
    if (this.writer.pendingBytes === 0) return;
    const bytes = this.writer.take();
    if (this.socket.writable) this.socket.write(bytes);
    this.spokeAt = performance.now();
    if (this.hasBacklog || this.reader.bufferedBytes > 0) this.onChange();
  }
}
