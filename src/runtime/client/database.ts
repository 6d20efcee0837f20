import type { ConnectionOptions } from "node:tls";
import type { Classes } from "../engine/index.js";
import type { OzoneProxy, ProxyClass } from "./proxy.js";

/**
 * An open database, the same for every URL. Each call is one serializable transaction, and its promise settles only
 * when what it wrote and what it read are on disk. Calls made without awaiting take effect in the order they were made.
 */
export interface Database {
  /** The object of that name, which is created with these arguments and named, atomically, if there is none. */
  root<A extends unknown[], P extends OzoneProxy>(name: string, type: new (...args: A) => P, ...args: A): Promise<P>;

  /** Runs the class's constructor in the database. */
  createObject<A extends unknown[], P extends OzoneProxy>(type: new (...args: A) => P, ...args: A): Promise<P>;

  /** Gives the object one more name, or with `null` takes all its names away. A name in use is `OZONE_NAME_TAKEN`. */
  nameObject(proxy: OzoneProxy, name: string | null): Promise<void>;

  /** Every name, sorted. */
  objectNames(): Promise<string[]>;

  /** The object of that name, or `undefined`. With a class, an object of another class is `OZONE_BAD_ARGUMENT`. */
  objectForName<P extends OzoneProxy = OzoneProxy>(name: string, type?: ProxyClass<P>): Promise<P | undefined>;

  /** The object with that identity, or `undefined`. A class is checked as by `objectForName`. */
  objectForIdentity<P extends OzoneProxy = OzoneProxy>(identity: string, type?: ProxyClass<P>): Promise<P | undefined>;

  /** A plain copy of the object's public fields, in which references are proxies. */
  snapshot<P extends OzoneProxy>(proxy: P): Promise<P["$fields"]>;

  /** A new object with copies of the original's values. It refers to the same objects as the original. */
  copyObject<P extends OzoneProxy>(proxy: P): Promise<P>;

  /** Deletes the object and its names, but not the objects that it refers to. Using it then is `OZONE_NOT_FOUND`. */
  deleteObject(proxy: OzoneProxy): Promise<void>;

  /**
   * Makes every call that the callback makes through this handle part of one serializable transaction, which commits
   * when the callback returns and is undone if it throws. After a conflict the callback runs again, so it should do
   * nothing outside the database that cannot be repeated. Nested use joins the outer transaction.
   */
  transaction<T>(callback: () => T | PromiseLike<T>, options?: TransactionOptions): Promise<T>;

  /** Waits for the calls under way, undoes unfinished transactions, and releases the connection or the directory. */
  close(): Promise<void>;
}

/** Options of `transaction`. */
export interface TransactionOptions {
  /** The milliseconds after which an attempt is undone with `OZONE_TIMEOUT`. Default 30,000. */
  readonly timeout?: number | undefined;
}

/** Options of `openDatabase`. `tls` is for a server, `reconnectTimeout` for a server or PostgreSQL, and the others for a database in this process. */
export interface DatabaseOptions {
  /** Connect with TLS: `true`, or Node's TLS options such as `{ ca }`. The server's certificate is verified. */
  readonly tls?: boolean | ConnectionOptions | undefined;
  /** The milliseconds that a call waits for a lost connection to come back, before `OZONE_CONNECTION`. Default 5,000. */
  readonly reconnectTimeout?: number | undefined;
  /** The `classes` that the generated `classes.ts` exports. Required unless the database is remote. */
  readonly classes?: Classes | undefined;
  /**
   * Where each opening passes it, a process has one engine for one URL, which closes with its last handle. An opening
   * with other `classes`, as after a hot reload, gives them to all the handles.
   */
  readonly shared?: boolean | undefined;
  /** How many bytes of objects to keep in memory between calls. Default 256 MiB, or an eighth of a smaller heap. */
  readonly cacheSize?: number | undefined;
  /** The size in bytes at which a cluster file is sealed and the next one begun. */
  readonly clusterSize?: number | undefined;
  /** The share of a cluster file that old versions may take before it is compacted, from 0.1 to 0.9. Default 0.5. */
  readonly leakWeight?: number | undefined;
  /** How many bytes of objects one call may use before it is undone with `OZONE_LIMIT`. Default a quarter of the heap. */
  readonly maxCallSize?: number | undefined;
}
