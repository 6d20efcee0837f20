import { encodePlain, type Payload } from "../codec/index.js";

/** What a client can ask. These numbers are on the wire: see docs/formats/wire.md. */
export const Operation = {
  call: 1,
  createObject: 2,
  root: 3,
  nameObject: 4,
  objectNames: 5,
  objectForName: 6,
  objectForIdentity: 7,
  snapshot: 8,
  copyObject: 9,
  deleteObject: 10,
  begin: 11,
  commit: 12,
  rollback: 13,
  startTask: 14,
  stepTask: 15,
  hold: 16,
} as const;

export interface Request {
  readonly operation: number;
  /** The explicit transaction that it belongs to, or 0. */
  readonly transaction: number;
  /** The id of the object that it is about, or 0. */
  readonly target: number;
  /** The name of a method or of a class, or "". */
  readonly member: string;
  /** The encoded array of arguments. */
  readonly payload: Payload;
}

export const NO_ARGUMENTS: Buffer = encodePlain([], "");

export interface Reply {
  readonly failed: boolean;
  /** It failed because its whole transaction has. */
  readonly aborted?: boolean;
  /** The encoded result, or the encoded `Thrown`. */
  readonly payload: Payload;
}

/** What the numbers in encoded values stand for. */
export interface Directory {
  /** That of the classes that the database runs. */
  readonly fingerprint: string;
  /** By class id, the names of a database class and its ancestors, nearest first. */
  readonly classes: ReadonlyMap<number, readonly string[]>;
  /** The value classes and codecs, by layout. */
  readonly values: ReadonlyMap<number, DirectoryValue>;
}

interface DirectoryValue {
  readonly name: string;
  /** The fields that are not sent. */
  readonly transient: readonly string[];
  readonly codec?: boolean;
  /** Only for an error: the names of its class and its tagged ancestors, nearest first. */
  readonly errorLineage?: readonly string[];
}

/** A client's way to a database, in this process or another. It deals in encoded values, so both behave alike. */
export interface Connection {
  readonly directory: Directory;
  /** Set by the client: the objects that it has proxies of, which garbage collection must spare after a reconnection. */
  heldIds?: (() => Iterable<number>) | undefined;
  /** Requests take effect in the order they are sent. Each gets exactly one reply, possibly before this returns. */
  send(request: Request, onReply: (reply: Reply) => void): void;
  /** Resolves when every request has its reply and everything that the connection holds is released. */
  close(): Promise<void>;
}

/** Marks clients' proxies, so that one that strays into a method can be refused by name. */
export const CLIENT_PROXY: unique symbol = Symbol("ozone.proxy");

/** How many levels of nesting a method wraps around users' values. Only Ozone's own, which begin with `$`, do. */
export function packagingOf(method: string): number {
  return method.startsWith("$") ? 4 : 0;
}

/** The most that the arguments of `begin` and the operations after it may take. */
export const MAX_CONTROL_BYTES: number = 64 * 1024;
