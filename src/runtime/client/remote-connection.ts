import type { ConnectionOptions } from "node:tls";
import { clearTimeout, performance, setTimeout } from "../../clock.js";
import { hasCode, messageOf, OzoneError } from "../../errors.js";
import { bytesOf, encodePlain } from "../codec/index.js";
import {
  type Connection,
  type Directory,
  failure,
  MAX_CONTROL_BYTES,
  Operation,
  type Reply,
  type Request,
  type Welcome,
} from "../protocol/index.js";
import { Dialler } from "./dialler.js";
import type { Link, Loss } from "./link.js";
import type { RemoteLocation } from "./location.js";
import { renumberingError } from "./renumbering.js";
import type { Pending } from "./unanswered.js";

export interface RemoteOptions {
  readonly tls?: boolean | ConnectionOptions | undefined;
  readonly reconnectTimeout?: number | undefined;
}

const DEFAULT_RECONNECT_TIMEOUT_MS = 5000;
const FIRST_PAUSE_MS = 25;
/** Between tries, while calls are waiting and while none is. */
const LONGEST_PAUSE_MS = { waiting: 250, idle: 5000 };

/** A connection to a server that outlasts its sockets. It never sends a request again that may have run. */
export class RemoteConnection implements Connection {
  heldIds: (() => Iterable<number>) | undefined;

  private link: Link | undefined;
  /** The requests that wait for a link, oldest first, with the time at which they give up. */
  private waiting: (Pending & { readonly deadline: number })[] = [];
  private deadlineTimer: NodeJS.Timeout | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private dialling = false;
  private tries = 0;
  private trouble = "";
  /** Transactions end with the link that they began on. Their numbers only rise. */
  private transactions = { begun: 0, lost: 0 };
  private closing: Promise<void> | undefined;
  private onDrained: (() => void) | undefined;

  static async open(location: RemoteLocation, { tls, reconnectTimeout }: RemoteOptions): Promise<RemoteConnection> {
    const dialler = new Dialler(location, tls === true ? {} : tls || undefined);
    const { link, welcome } = await dialler.dial();
    return new RemoteConnection(dialler, link, welcome, reconnectTimeout ?? DEFAULT_RECONNECT_TIMEOUT_MS);
  }

  private constructor(
    private readonly dialler: Dialler,
    link: Link,
    private welcome: Welcome,
    private readonly reconnectTimeout: number,
  ) {
    this.use(link);
  }

  get directory(): Directory {
    return this.welcome.directory;
  }

  send({ operation, transaction, target, member, payload }: Request, onReply: (reply: Reply) => void): void {
    const request = { operation, transaction, target, member, payload: bytesOf(payload) };
    const pending = { request, onReply };
    if (request.transaction !== 0 && request.transaction <= this.transactions.lost) fail(pending, this.notRun());
    else if (request.payload.length > this.welcome.maxMessageSize) onReply(failure(this.tooLarge(request)));
    else if (this.link === undefined) this.wait(pending);
    else {
      if (request.operation === Operation.begin) this.transactions.begun = request.transaction;
      this.link.send(pending);
    }
  }

  close(): Promise<void> {
    this.closing ??= new Promise<void>((resolve) => {
      this.onDrained = resolve;
      this.noteIfDrained();
    }).then(() => {
      const { link } = this;
      this.dialler.stop();
      clearTimeout(this.retryTimer);
      clearTimeout(this.deadlineTimer);
      link?.drop("the database was closed");
      return link?.closed;
    });
    return this.closing;
  }

  private use(link: Link): void {
    this.link = link;
    link.onLoss = (loss) => this.lose(loss);
    link.onIdle = () => this.noteIfDrained();
  }

  private lose({ reason, goodbye, unanswered }: Loss): void {
    this.link = undefined;
    this.trouble = `The connection to ${this.dialler.url} was lost (${reason}).`;
    this.dialler.passOver();
    this.transactions.lost = this.transactions.begun;
    // Whatever else of a transaction is unanswered shares the fate of its commit.
    const committing = new Set(
      unanswered.flatMap(({ request }) => (request.operation === Operation.commit ? request.transaction : [])),
    );
    for (const pending of unanswered) {
      const { transaction } = pending.request;
      if (goodbye === undefined && (transaction === 0 || committing.has(transaction)))
        fail(pending, this.outcomeUnknown());
      else if (transaction === 0) this.wait(pending);
      else fail(pending, this.notRun());
    }
    this.noteIfDrained();
    this.retryLater();
  }

  private wait(pending: Pending): void {
    if (this.waiting.push({ ...pending, deadline: performance.now() + this.reconnectTimeout }) > 1) return;
    this.expire();
    this.tries = 0;
    this.retryLater();
  }

  /** Fails the requests whose time is over, and sets the timer for the next. */
  private expire(): void {
    clearTimeout(this.deadlineTimer);
    const first = this.waiting[0];
    if (first === undefined) return;
    this.deadlineTimer = setTimeout(
      () => {
        const now = performance.now();
        this.failWaiting(this.notRun(), ({ deadline }) => deadline <= now);
      },
      Math.min(first.deadline - performance.now(), 2 ** 31 - 1),
    );
  }

  private failWaiting(error: unknown, isOver: (waiting: { deadline: number }) => boolean = () => true): void {
    const over = this.waiting.filter(isOver);
    this.waiting = this.waiting.slice(over.length);
    this.expire();
    for (const pending of over) fail(pending, error);
    this.noteIfDrained();
  }

  /** Spread out at random, so that the clients of a server that comes back do not all arrive at once. */
  private retryLater(): void {
    clearTimeout(this.retryTimer);
    const isWaitedFor = this.waiting.length > 0;
    if (this.dialling || (this.closing && !isWaitedFor)) return;
    const pause = Math.min(FIRST_PAUSE_MS * 2 ** this.tries++, LONGEST_PAUSE_MS[isWaitedFor ? "waiting" : "idle"]);
    this.retryTimer = setTimeout(() => this.reconnect(), pause * (0.5 + Math.random() / 2)).unref();
  }

  private async reconnect(): Promise<void> {
    this.dialling = true;
    try {
      const { link, welcome } = await this.dialler.dial().finally(() => {
        this.dialling = false;
      });
      if (link.isLost) throw new OzoneError("OZONE_CONNECTION", this.trouble);
      if (welcome.database === this.welcome.database) this.resume(link, welcome);
      else {
        link.drop("it has another database");
        const message = `${this.dialler.url} now serves another database, in which this handle's proxies mean nothing. Open it again.`;
        this.dialler.passOver();
        if (this.dialler.hasChoice) throw new OzoneError("OZONE_CONNECTION", message);
        this.failWaiting(new OzoneError("OZONE_CONNECTION", message));
      }
    } catch (error) {
      this.trouble = messageOf(error);
      // Trying a refused password again by itself would only slow the user's other logins.
      if (hasCode(error, "OZONE_AUTH")) this.failWaiting(error);
      else this.retryLater();
    }
  }

  private resume(link: Link, welcome: Welcome): void {
    const before = this.directory;
    this.welcome = welcome;
    this.tries = 0;
    this.use(link);
    const held = Float64Array.from(this.heldIds?.() ?? []);
    for (
      let start = 0, step = Math.floor(Math.min(welcome.maxMessageSize, MAX_CONTROL_BYTES) / 16);
      start < held.length;
      start += step
    ) {
      const payload = encodePlain([held.subarray(start, start + step)], "The ids of proxies");
      link.send({
        request: { operation: Operation.hold, transaction: 0, target: 0, member: "", payload },
        onReply() {},
      });
    }
    const { waiting } = this;
    this.waiting = [];
    this.expire();
    for (const pending of waiting) {
      const error = renumberingError(pending.request, before, this.directory);
      if (error) fail(pending, error);
      else this.send(pending.request, pending.onReply);
    }
    this.noteIfDrained();
  }

  private noteIfDrained(): void {
    if (this.waiting.length === 0 && this.link?.isIdle !== false) this.onDrained?.();
  }

  private notRun(): OzoneError {
    return new OzoneError("OZONE_CONNECTION", `${this.trouble} The call did not happen, and can be made again.`);
  }

  private outcomeUnknown(): OzoneError {
    return new OzoneError(
      "OZONE_OUTCOME_UNKNOWN",
      `${this.trouble} The call may have been committed: look before repeating it.`,
    );
  }

  private tooLarge({ payload }: Request): OzoneError {
    return new OzoneError(
      "OZONE_LIMIT",
      `The call's arguments take ${payload.length} bytes, and the server accepts ${this.welcome.maxMessageSize}. ` +
        "Send less at once, or raise its --max-message-size.",
    );
  }
}

function fail({ request, onReply }: Pending, error: unknown): void {
  onReply(failure(error, { aborted: request.transaction !== 0 }));
}
