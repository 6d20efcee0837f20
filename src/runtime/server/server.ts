import type { AddressInfo, Server as Listener, Socket } from "node:net";
import { type SecureContext, TLSSocket } from "node:tls";
import { clearInterval, setInterval, setTimeout } from "../../clock.js";
import { messageOf, OzoneError } from "../../errors.js";
import type { Role } from "../catalog/index.js";
import type { Engine } from "../engine/index.js";
import { HEARTBEAT_MS, type Task } from "../protocol/index.js";
import { Doorman } from "./doorman.js";
import { DEFAULT_LIMITS, type Limits } from "./limits.js";
import { isLoopback, type ListenAddress, listen } from "./listen.js";
import type { Log } from "./log.js";
import { type Host, Peer } from "./peer.js";

export interface ServerOptions extends ListenAddress, Partial<Limits> {
  readonly secureContext?: SecureContext | undefined;
  readonly log?: Log;
  /** Starts work on the whole database, such as a dump, or gives `undefined` for a name that it does not know. */
  readonly startTask?: (server: Server, role: Role, name: string, options: unknown) => Task | undefined;
}

/** Beyond this many connections that have yet to log in, a new one takes the place of the oldest. */
const MAX_STRANGERS = 1000;

/** Serves an engine over TCP. */
export class Server implements Host {
  readonly limits: Limits;
  readonly doorman: Doorman;

  private readonly log: Log;
  private readonly peers = new Set<Peer>();
  private readonly strangers = new Set<Peer>();
  /** Those that may have requests, in the order of their turns. */
  private readonly awake = new Set<Peer>();
  private turns: Iterator<Peer, undefined> = this.awake.values();
  private readonly heart: NodeJS.Timeout;
  private stopping: Promise<void> | undefined;

  /** Takes the port before it opens the engine, so that a port in use leaves no new database behind. */
  static async start(options: ServerOptions, openEngine: () => Promise<Engine>): Promise<Server> {
    const early: Socket[] = [];
    let server: Server | undefined;
    const listener = await listen(options, (socket) => {
      if (server) server.accept(socket);
      else early.push(socket.on("error", () => undefined));
    });
    try {
      server = new Server(listener, await openEngine(), options);
    } catch (error) {
      for (const socket of early) socket.destroy();
      listener.close();
      throw error;
    }
    for (const socket of early.splice(0)) if (!socket.destroyed) server.accept(socket);
    return server;
  }

  private constructor(
    private readonly listener: Listener,
    readonly engine: Engine,
    private readonly options: ServerOptions,
  ) {
    this.limits = { ...DEFAULT_LIMITS, ...options };
    this.log = options.log ?? (() => undefined);
    this.doorman = new Doorman(engine.store, isLoopback(this.address.host), this.log);
    engine.onAccountsChange = () => this.reviewLoginsUntilDone();
    // Running out of file descriptors fails one connection, not the server.
    listener.on("error", (error) => this.log("error", "accept-failed", messageOf(error)));
    this.heart = setInterval(() => {
      for (const peer of this.peers) peer.channel.beat();
    }, HEARTBEAT_MS / 2).unref();
  }

  get address(): ListenAddress {
    const { address, port } = this.listener.address() as AddressInfo;
    return { host: address, port };
  }

  get connections(): number {
    return this.peers.size;
  }

  /** Finishes the calls under way, and closes the connections and the engine. */
  stop(): Promise<void> {
    this.stopping ??= this.shutDown();
    return this.stopping;
  }

  seat(peer: Peer): void {
    const { maxConnections } = this.limits;
    if (this.peers.size >= maxConnections) {
      const message = `The server has its ${maxConnections} connections. Try again later, or raise --max-connections.`;
      this.log("warning", "too-many-connections", message);
      throw new OzoneError("OZONE_LIMIT", message);
    }
    this.strangers.delete(peer);
    this.peers.add(peer);
  }

  startTask(role: Role, name: string, options: unknown): Task | undefined {
    return this.options.startTask?.(this, role, name, options);
  }

  wake(peer: Peer): void {
    this.awake.add(peer);
    this.engine.pull(this.feed);
  }

  reviewLogins(): void {
    const holds = this.doorman.review();
    for (const peer of this.peers) {
      if (peer.login && !holds(peer.login))
        peer.leave(new OzoneError("OZONE_AUTH", "the database's users have changed"));
    }
  }

  private reviewLoginsUntilDone(): void {
    try {
      if (this.stopping === undefined && this.peers.size > 0) this.reviewLogins();
    } catch {
      // The store cannot be reached, and until it can, nobody's call succeeds.
      setTimeout(() => this.reviewLoginsUntilDone(), HEARTBEAT_MS / 2).unref();
    }
  }

  /** One request from each peer in turn, so that none can crowd the others out. */
  private readonly feed = (): boolean => {
    const peer = this.turns.next().value;
    if (peer === undefined) this.turns = this.awake.values();
    else if (!peer.feed()) this.awake.delete(peer);
    return this.awake.size > 0;
  };

  private accept(socket: Socket): void {
    const { secureContext } = this.options;
    const [oldest] = this.strangers;
    if (oldest !== undefined && this.strangers.size >= MAX_STRANGERS) {
      this.strangers.delete(oldest);
      oldest.channel.destroy();
    }
    const peer = new Peer(secureContext ? secured(socket, secureContext) : socket, this);
    this.strangers.add(peer);
    peer.ended.then(() => this.strangers.delete(peer) || this.peers.delete(peer));
  }

  private async shutDown(): Promise<void> {
    this.listener.close();
    const peers = [...this.peers, ...this.strangers];
    await Promise.all(
      peers.map((peer) => peer.leave(new OzoneError("OZONE_CONNECTION", "the server is shutting down"))),
    );
    clearInterval(this.heart);
    await Promise.all([this.engine.close(), ...peers.map((peer) => peer.channel.closed)]);
  }
}

function secured(socket: Socket, secureContext: SecureContext): TLSSocket {
  socket.on("error", () => undefined);
  const stream = new TLSSocket(socket, { isServer: true, secureContext });
  // Outside a `tls.Server`, Node tells of a fault after the handshake, such as too many renegotiations, by this event only.
  return stream.on("_tlsError", () => stream.destroy());
}
