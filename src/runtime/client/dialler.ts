import type { ConnectionOptions } from "node:tls";
import { hasCode, messageOf, OzoneError } from "../../errors.js";
import {
  type Challenge,
  CONNECTION_ID,
  clientKeyOf,
  HEARTBEAT_MS,
  handshakeRequest,
  PROTOCOL_VERSION,
  plainResult,
  proofOf,
  type Reply,
  type Request,
  type Welcome,
} from "../protocol/index.js";
import { Link } from "./link.js";
import { type Address, type RemoteLocation, remoteUrl } from "./location.js";

/** A server may be busy with a call of 30 seconds. */
const HANDSHAKE_PATIENCE_MS = 35_000;
/** Short enough for the next server to be tried before a waiting call gives up. */
const PATIENCE_AMONG_OTHERS_MS = 2000;
const MISSED_HEARTBEATS = 3;

/** Makes links to a server, and logs in on them. */
export class Dialler {
  private readonly servers: readonly Address[];
  /** The one that is in use, or to be tried next. */
  private current = 0;
  /** Hashing the password is slow, so the key is kept for as long as the account's salt stays the same. */
  private key: { readonly salt: Buffer; readonly clientKey: Buffer } | undefined;
  private dialling: Link | undefined;
  private stopped = false;

  constructor(
    private readonly location: RemoteLocation,
    private readonly tls: ConnectionOptions | undefined,
  ) {
    this.servers = [location, ...(location.others ?? [])];
  }

  /** Of the current server, without the user and the password. */
  get url(): string {
    return remoteUrl(this.servers[this.current] as Address);
  }

  get hasChoice(): boolean {
    return this.servers.length > 1;
  }

  /** Tries each server once, from the current one on. A refused login ends that, since all have the same users. */
  async dial(): Promise<{ link: Link; welcome: Welcome }> {
    const reasons: string[] = [];
    for (;;) {
      try {
        return await this.dialCurrent();
      } catch (error) {
        if (!this.hasChoice || this.stopped || hasCode(error, "OZONE_AUTH")) throw error;
        this.passOver();
        if (reasons.push(messageOf(error)) === this.servers.length)
          throw new OzoneError("OZONE_CONNECTION", reasons.join(" "));
      }
    }
  }

  /** Makes the next server the first to be tried. */
  passOver(): void {
    this.current = (this.current + 1) % this.servers.length;
  }

  private async dialCurrent(): Promise<{ link: Link; welcome: Welcome }> {
    const patience = this.hasChoice ? PATIENCE_AMONG_OTHERS_MS : HANDSHAKE_PATIENCE_MS;
    const link = await Link.open(this.servers[this.current] as Address, this.tls, patience);
    this.dialling = link;
    try {
      const answer = await this.ask(link, handshakeRequest({ version: PROTOCOL_VERSION, user: this.location.user }));
      const welcome = "nonce" in answer ? ((await this.ask(link, await this.answerTo(answer))) as Welcome) : answer;
      if (link.isLost || this.stopped) throw this.unreachable("it closed the connection");
      link.patience = welcome.callTimeout + MISSED_HEARTBEATS * HEARTBEAT_MS;
      return { link, welcome };
    } catch (error) {
      link.drop("the handshake failed");
      throw error;
    } finally {
      this.dialling = undefined;
    }
  }

  stop(): void {
    this.stopped = true;
    this.dialling?.drop("the database was closed");
  }

  private async ask(link: Link, request: Request): Promise<Welcome | Challenge> {
    if (link.isLost || this.stopped) throw this.unreachable("it closed the connection");
    const reply = await new Promise<Reply>((onReply, reject) => {
      link.onLoss = ({ reason, goodbye }) => reject(goodbye ?? this.unreachable(reason));
      link.send({ request, onReply }, CONNECTION_ID);
    });
    return plainResult(reply) as Welcome | Challenge;
  }

  private async answerTo({ salt, cost, nonce }: Challenge): Promise<Request> {
    if (!this.key?.salt.equals(salt))
      this.key = { salt, clientKey: await clientKeyOf(this.location.password ?? "", salt, cost) };
    return handshakeRequest({ proof: proofOf(this.key.clientKey, nonce) });
  }

  private unreachable(reason: string): OzoneError {
    return new OzoneError("OZONE_CONNECTION", `Cannot connect to ${this.url} (${reason}). ${this.adviceFor(reason)}`);
  }

  private adviceFor(reason: string): string {
    if (/CERT|SIGNATURE|ISSUER/.test(reason)) {
      return "Its certificate is not trusted for that host. Pass the authority that signed it as tls: { ca }, or with --tls-ca.";
    }
    const hungUp = /closed the connection|ECONNRESET|EPIPE|ERR_SSL|does not speak/.test(reason);
    if (!hungUp) return "Check that `ozone serve` is running there.";
    return this.tls
      ? "Check that it is an Ozone server with TLS."
      : "If it is an Ozone server with TLS, pass tls: true, or --tls.";
  }
}
