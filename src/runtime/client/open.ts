import { OzoneError } from "../../errors.js";
import type { Checked } from "../../stale/index.js";
import { type Classes, Engine, type EngineOptions } from "../engine/index.js";
import type { Connection } from "../protocol/index.js";
import { MemoryStore, openClusterStore, openPostgresStore, type Store } from "../store/index.js";
import { Client } from "./client.js";
import type { Database, DatabaseOptions } from "./database.js";
import { LocalConnection } from "./local-connection.js";
import { type Location, parseLocation, type RemoteLocation } from "./location.js";
import { RemoteConnection } from "./remote-connection.js";
import { openShared } from "./shared-engine.js";

/**
 * Opens a database.
 *
 * @param url `ozonedb:remote://host:3333` for a server, `ozonedb:local:<directory>` to run one in this process, which
 * is created if absent, `ozonedb:memory` to do so with nothing on disk, or `postgres://…` to share one with other processes.
 */
export async function openDatabase(url: string, options: DatabaseOptions = {}): Promise<Database> {
  return new Client(await openConnection(parseLocation(url), options));
}

/** For tools: `create: false` refuses a directory that holds no database. */
export interface OpenOptions extends DatabaseOptions, EngineOptions {
  readonly create?: boolean;
}

export async function openConnection(location: Location, options: OpenOptions): Promise<Connection> {
  const { reconnectTimeout = 0, shared = false } = options;
  if (typeof shared !== "boolean") throw new OzoneError("OZONE_BAD_ARGUMENT", "The option shared is true or false.");
  if (!(typeof reconnectTimeout === "number" && reconnectTimeout >= 0)) {
    throw new OzoneError("OZONE_BAD_ARGUMENT", "The option reconnectTimeout is a number of milliseconds.");
  }
  if (location.kind === "remote") return RemoteConnection.open(location, options);
  if (!shared) return new LocalConnection(await openEngine(location, options));
  return openShared(location, { ...options, classes: await checkedClasses(options) }, () =>
    openStore(location, options),
  );
}

export async function openEngine(location: Exclude<Location, RemoteLocation>, options: OpenOptions): Promise<Engine> {
  const classes = await checkedClasses(options);
  return Engine.open(await openStore(location, options), classes, options);
}

/** Refuses what is wrong with the options of an engine, before anything is touched. */
async function checkedClasses(options: OpenOptions): Promise<Classes> {
  const { classes } = options;
  if (!Array.isArray(classes?.classes)) {
    throw new OzoneError(
      "OZONE_BAD_ARGUMENT",
      "A database in this process needs its classes. Run `ozone opp`, import { classes } from the generated " +
        "classes.ts, and pass { classes } to openDatabase.",
    );
  }
  for (const name of ["cacheSize", "clusterSize", "maxCallSize"] as const) {
    const value = options[name];
    if (value === undefined || (typeof value === "number" && value >= 0)) continue;
    throw new OzoneError("OZONE_BAD_ARGUMENT", `The option ${name} is a number of bytes, but it is ${String(value)}.`);
  }
  await (classes as Checked).requireFresh?.();
  return classes;
}

async function openStore(location: Exclude<Location, RemoteLocation>, options: OpenOptions): Promise<Store> {
  const { clusterSize, leakWeight, create, reconnectTimeout } = options;
  if (location.kind === "memory") return new MemoryStore();
  if (location.kind === "postgres") return openPostgresStore(location.address, { create, reconnectTimeout });
  return openClusterStore(location.directory, { clusterSize, leakWeight, create });
}
