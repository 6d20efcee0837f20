import type { Target } from "../admin/index.js";
import { messageOf, UsageError } from "../errors.js";
import { type Location, parseLocation } from "../runtime/client/location.js";
import { type Flags, readSettings } from "./settings/index.js";
import { readPem } from "./tls.js";

const URL_START = /^ozonedb:|^[a-z][a-z\d+.-]+:\/\//i;
/** A port has at least three digits here, so that a backup named for a time is still a directory. */
const HOST_AND_PORT = /^[\w.-]{2,}:\d{3,5}$/;

/** Reads a `<db>` argument, which is a directory or a URL. */
export function locationOf(db: string): Location {
  if (/^[^/\\:@]{2,}:[^/\\].*@/.test(db) && !URL_START.test(db)) {
    throw new UsageError(
      "That looks like a user, a password and a host. Put ozonedb:remote:// before it, or ./ for a directory.",
    );
  }
  if (HOST_AND_PORT.test(db)) {
    throw new UsageError("That looks like a host and a port. Put ozonedb:remote:// before it, or ./ for a directory.");
  }
  if (!URL_START.test(db)) return { kind: "local", directory: db };
  try {
    return parseLocation(db);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** The flags of a command that may connect to a server. */
export type ConnectFlags = Pick<Flags, "tls" | "tlsCa">;

/** For a command that works on a database that exists. */
export function targetOf(db: string, flags: ConnectFlags): Target {
  const location = locationOf(db);
  if (location.kind === "local" || location.kind === "postgres") return location;
  if (location.kind === "memory")
    throw new UsageError("A new database in memory holds nothing. Give a directory or a server's URL.");
  const { tls, tlsCa } = readSettings(flags, "tls", "tlsCa");
  // The variable keeps the password out of the list of processes.
  const password = location.password ?? process.env.OZONE_PASSWORD;
  return { ...location, password, tls: tlsCa === undefined ? tls : { ca: readPem(tlsCa, "--tls-ca") } };
}

/** For an argument that only a directory can be. */
export function directoryOf(db: string, advice: string, postgresAdvice: string = advice): string {
  const location = locationOf(db);
  if (location.kind === "local") return location.directory;
  throw new UsageError(`That URL is not a directory. ${location.kind === "postgres" ? postgresAdvice : advice}`);
}
