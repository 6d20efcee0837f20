import { OzoneError } from "../../errors.js";
import { DEFAULT_PORT } from "../protocol/index.js";
import { isPostgresUrl, type PostgresAddress, postgresAddress } from "../store/index.js";

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface RemoteLocation extends Address {
  readonly kind: "remote";
  /** Further servers of the same database, in the order in which to try them. */
  readonly others?: readonly Address[];
  readonly user?: string | undefined;
  readonly password?: string | undefined;
}

export type Location =
  | RemoteLocation
  | { readonly kind: "local"; readonly directory: string }
  | { readonly kind: "postgres"; readonly address: PostgresAddress }
  | { readonly kind: "memory" };

const LOCAL = "ozonedb:local:";
const REMOTE = "ozonedb:remote://";

export function parseLocation(url: string): Location {
  if (url === "ozonedb:memory") return { kind: "memory" };
  if (typeof url !== "string") throw badUrl("is not a string");
  if (url.startsWith(LOCAL) && url.length > LOCAL.length) return { kind: "local", directory: url.slice(LOCAL.length) };
  if (url.startsWith(REMOTE)) return parseRemote(url);
  if (isPostgresUrl(url)) return { kind: "postgres", address: postgresAddress(url) };
  throw badUrl("is not of a known form");
}

export function remoteUrl({ host, port }: Address): string {
  return `${REMOTE}${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function parseRemote(url: string): RemoteLocation {
  const start = Math.max(url.lastIndexOf("@") + 1, REMOTE.length);
  const [first, ...hosts] = url.slice(start).split(",");
  const location = parseServer(url.slice(0, start) + first);
  const others = hosts.map((each) => parseServer(REMOTE + each)).map(({ host, port }) => ({ host, port }));
  return others.length === 0 ? location : { ...location, others };
}

function parseServer(url: string): RemoteLocation {
  const text = url.slice("ozonedb:".length);
  const parsed = URL.canParse(text) ? new URL(text) : undefined;
  if (!parsed?.hostname || parsed.port === "0")
    throw badUrl("has no valid host and port, or a password that needs encodeURIComponent");
  if (parsed.pathname.length > 1 || parsed.search || parsed.hash) throw badUrl("has something after the port");
  const address = { host: parsed.hostname.replace(/^\[|\]$/g, ""), port: Number(parsed.port || DEFAULT_PORT) };
  try {
    const [user, password] = [parsed.username, parsed.password].map((text) => decodeURIComponent(text) || undefined);
    return { kind: "remote", ...address, user, password };
  } catch {
    throw badUrl("has a % that starts no escape (write %25)");
  }
}

/** It leaves the URL out, since that may hold a password. */
function badUrl(problem: string): OzoneError {
  return new OzoneError(
    "OZONE_BAD_ARGUMENT",
    `The database URL ${problem}. Use ozonedb:remote://host:3333, ozonedb:local:<directory>, ozonedb:memory or postgres://host/database.`,
  );
}
