import { setImmediate } from "../../clock.js";
import { HARMLESS_BYTES } from "../codec/index.js";
import { type Engine, Session } from "../engine/index.js";
import type { Reply, Request } from "../protocol/index.js";

/** Reads need no I/O, so a loop that awaits them would otherwise keep timers and sockets from ever running. */
const REQUESTS_BETWEEN_TURNS = 2048;
/** A turn also makes room for a large result: the cache has shrunk by then, and unused proxies can be freed. */
const REPLY_BYTES_BETWEEN_TURNS = HARMLESS_BYTES;

/** A connection to an engine in this process, which it owns. */
export class LocalConnection extends Session {
  private requests = 0;
  private replyBytes = 0;
  private isClosing = false;
  /** Replies that wait for the event loop's next turn. */
  private delayed: (() => void)[] | undefined;

  /** Requests that wait for it, since V8 keeps the proxies of a large result until then, even if nobody holds them. */
  private unsent: (() => void)[] | undefined;

  constructor(private readonly ownEngine: Engine) {
    super(ownEngine);
  }

  override send(request: Request, onReply: (reply: Reply) => void): void {
    if (this.unsent) {
      this.unsent.push(() => this.send(request, onReply));
      return;
    }
    if (++this.requests % REQUESTS_BETWEEN_TURNS === 0) this.holdForOneTurn();
    super.send(request, (reply) => {
      this.replyBytes += reply.payload.length;
      if (this.replyBytes > REPLY_BYTES_BETWEEN_TURNS) this.holdForOneTurn();
      if (this.delayed) this.delayed.push(() => this.deliver(reply, onReply));
      else onReply(reply);
    });
  }

  override async close(): Promise<void> {
    await this.leave();
    await this.ownEngine.close();
  }

  /** Closes the connection alone, for an engine that others use too. */
  async leave(reason?: unknown): Promise<void> {
    this.isClosing = true;
    this.sendUnsent();
    await super.close(reason);
    this.release();
  }

  private deliver(reply: Reply, onReply: (reply: Reply) => void): void {
    if (reply.payload.length > REPLY_BYTES_BETWEEN_TURNS && !this.unsent && !this.isClosing) {
      this.unsent = [];
      setImmediate(() => this.sendUnsent());
    }
    onReply(reply);
  }

  private sendUnsent(): void {
    const { unsent = [] } = this;
    this.unsent = undefined;
    for (const send of unsent) send();
  }

  private holdForOneTurn(): void {
    this.replyBytes = 0;
    this.delayed ??= [];
    setImmediate(() => this.release());
  }

  private release(): void {
    const { delayed = [] } = this;
    this.delayed = undefined;
    for (const deliver of delayed) deliver();
  }
}
