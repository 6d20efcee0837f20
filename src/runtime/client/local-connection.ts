import { setImmediate } from "node:timers";
import { type Engine, Session } from "../engine/index.js";
import type { Reply, Request } from "../protocol/index.js";

/** Reads need no I/O, so a loop that awaits them would otherwise keep timers and sockets from ever running. */
const REQUESTS_BETWEEN_TURNS = 2048;
/** A turn also makes room for a large result: the cache has shrunk by then, and unused proxies can be freed. */
const REPLY_BYTES_BETWEEN_TURNS = 256 * 1024;

/** A connection to an engine in this process, which it owns. */
export class LocalConnection extends Session {
  private requests = 0;
  private replyBytes = 0;
  /** Replies that wait for the event loop's next turn. */
  private delayed: (() => void)[] | undefined;

  constructor(private readonly ownEngine: Engine) {
    super(ownEngine);
  }

  override send(request: Request, onReply: (reply: Reply) => void): void {
    if (++this.requests % REQUESTS_BETWEEN_TURNS === 0) this.holdForOneTurn();
    super.send(request, (reply) => {
      this.replyBytes += reply.payload.length;
      if (this.replyBytes > REPLY_BYTES_BETWEEN_TURNS) this.holdForOneTurn();
      if (this.delayed) this.delayed.push(() => onReply(reply));
      else onReply(reply);
    });
  }

  override async close(): Promise<void> {
    await super.close();
    this.release();
    await this.ownEngine.close();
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
