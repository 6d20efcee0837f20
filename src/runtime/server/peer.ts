import type { Socket } from "node:net";
import { clearTimeout, setTimeout } from "../../clock.js";
import { OzoneError } from "../../errors.js";
import type { Role } from "../catalog/index.js";
import type { Engine } from "../engine/index.js";
import {
  CONNECTION_ID,
  FRAME_OVERHEAD,
  PROTOCOL_VERSION,
  plainReply,
  type Request,
  readRequest,
  type Task,
  type Welcome,
} from "../protocol/index.js";
import { Channel } from "./channel.js";
import { Dispatcher } from "./dispatcher.js";
import type { Doorman, Login } from "./doorman.js";
import type { Limits } from "./limits.js";
import { Tasks } from "./tasks.js";

/** What a peer needs of its server. */
export interface Host {
  readonly engine: Engine;
  readonly limits: Limits;
  readonly doorman: Doorman;
  /** The peer has logged in. Throws if there is no room for it. */
  seat(peer: Peer): void;
  startTask(role: Role, name: string, options: unknown): Task | undefined;
  /** The peer may have a request to feed. */
  wake(peer: Peer): void;
  /** A task has ended, and may have changed the users. */
  reviewLogins(): void;
}

/** After a long call, what arrived in time to log in gets this long for its turn. */
const LOGIN_GRACE_MS = 100;

/** The server's end of one connection, from its handshake to its goodbye. */
export class Peer {
  /** Resolves when the socket is closed and its calls are over. */
  readonly ended: Promise<void>;
  readonly channel: Channel;
  login: Login | undefined;

  private readonly loginTimer: NodeJS.Timeout;
  private dispatcher: Dispatcher | undefined;
  /** Takes the next message of the handshake, when one is due. */
  private onHandshake: ((request: Request) => void) | undefined;
  private leaving: Promise<void> | undefined;

  constructor(
    socket: Socket,
    private readonly host: Host,
  ) {
    this.channel = new Channel(socket, host.limits.maxLoginSize, () => host.wake(this));
    this.onHandshake = (greeting) => this.admit(greeting).catch((error: unknown) => this.leave(error));
    const tooSlow = (): unknown =>
      this.login ?? this.leave(new OzoneError("OZONE_CONNECTION", "Logging in took too long."));
    this.loginTimer = setTimeout(() => setTimeout(tooSlow, LOGIN_GRACE_MS).unref(), host.limits.loginTimeout).unref();
    this.ended = this.channel.closed.then(() => this.leave(undefined));
  }

  /** Hands on one request that has arrived. Gives false if there is none, or it must wait. */
  feed(): boolean {
    try {
      return !this.leaving && (this.dispatcher?.feed() ?? this.feedHandshake());
    } catch (error) {
      this.leave(error);
      return false;
    }
  }

  /** Takes no more requests, answers those under way, and tells the client that the rest did not happen. */
  leave(reason: unknown): Promise<void> {
    clearTimeout(this.loginTimer);
    this.leaving ??= Promise.resolve(this.dispatcher?.close()).then(() => this.channel.hangUp(reason));
    return this.leaving;
  }

  private feedHandshake(): boolean {
    const { onHandshake } = this;
    const frame = onHandshake && this.channel.next();
    if (frame === undefined) return false;
    this.onHandshake = undefined;
    onHandshake?.(readRequest(frame).request);
    return true;
  }

  private async admit(greeting: Request): Promise<void> {
    const { host, channel } = this;
    const login = await host.doorman.admit(greeting, channel.address, (challenge) => {
      channel.reply(CONNECTION_ID, plainReply(challenge));
      return new Promise((resolve) => {
        this.onHandshake = resolve;
      });
    });
    if (this.leaving) return;
    host.seat(this);
    clearTimeout(this.loginTimer);
    this.login = login;
    const { maxMessageSize, maxCallsInFlight } = host.limits;
    const tasks = new Tasks(
      (name, options) => host.startTask(login.role, name, options),
      () => host.reviewLogins(),
    );
    this.dispatcher = new Dispatcher(channel, host.engine, tasks, maxCallsInFlight, login.role === "read");
    channel.maxFrameBytes = maxMessageSize + FRAME_OVERHEAD;
    const { directory, store, callTimeout = 2 ** 31 } = host.engine;
    const welcome: Welcome = { version: PROTOCOL_VERSION, database: store.id, directory, maxMessageSize, callTimeout };
    channel.reply(CONNECTION_ID, plainReply(welcome));
  }
}
