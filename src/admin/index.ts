/** Work on a whole database that needs none of the user's classes, the same on a directory, in PostgreSQL and on a server. */

import { OzoneError } from "../errors.js";
import type { Reading, Subject } from "../inspector/subject.js";
import type { Role } from "../runtime/catalog/index.js";
import { type DatabaseOptions, type Location, openConnection, openEngine } from "../runtime/client/index.js";
import { remoteUrl } from "../runtime/client/location.js";
import type { Engine } from "../runtime/engine/index.js";
import { type Connection, remoteTask, type Task } from "../runtime/protocol/index.js";
import type { Server } from "../runtime/server/index.js";
import { openDirectorySnapshot, openPostgresSnapshot, type Snapshot } from "../runtime/store/index.js";
import { type OwnedSource, type Source, sourceOf, withOneSnapshot } from "../stored/source.js";
import { withoutUserClasses } from "./classless.js";
import { type Status, statusOf } from "./status.js";
import { OPEN_TO_ALL, TASKS, type TaskName } from "./tasks.js";

/** A database that this process can open by itself. */
export type Place = Extract<Location, { kind: "local" | "postgres" }>;

export type Target = Place | (Extract<Location, { kind: "remote" }> & Pick<DatabaseOptions, "tls">);

type Options<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[1];

export function runTask<Name extends TaskName>(
  target: Target,
  name: Name,
  options: Options<Name>,
  { create = false }: { create?: boolean } = {},
): ReturnType<(typeof TASKS)[Name]> {
  const task = target.kind === "remote" ? onServer(target, name, options) : inProcess(target, name, options, create);
  return task as ReturnType<(typeof TASKS)[Name]>;
}

export function serverStatus(target: Extract<Target, { kind: "remote" }>): Task<never, Status> {
  return onServer(target, "status", undefined) as Task<never, Status>;
}

export function snapshotAt(place: Place): Promise<Snapshot> {
  return place.kind === "local" ? openDirectorySnapshot(place.directory) : openPostgresSnapshot(place.address);
}

/** For a server, to run what its clients ask for. Anybody who is logged in may ask for its status. */
export function startTask(server: Server, role: Role, name: string, options: unknown): Task | undefined {
  if (name === "status") return statusOf(server);
  if (!Object.hasOwn(TASKS, name)) return undefined;
  if (role !== "admin" && !OPEN_TO_ALL.has(name))
    throw new OzoneError("OZONE_AUTH", `That needs the role admin, and this user has the role ${role}.`);
  return start(sourceOf(server.engine), name as TaskName, options);
}

function start(source: Source, name: TaskName, options: unknown): Task {
  return TASKS[name](source, (options ?? {}) as never);
}

export function subjectAt(target: Target): Subject {
  return {
    label: labelOf(target),
    openReading: () => openReading(target),
    scan: () => runTask(target, "inspectAll", undefined),
  };
}

/** It is made from the parsed URL, since a password can be anywhere in the typed one. */
function labelOf(target: Target): string {
  if (target.kind === "local") return target.directory;
  return target.kind === "postgres" ? target.address.label : remoteUrl(target);
}

async function openReading(target: Target): Promise<Reading> {
  if (target.kind === "remote") {
    const connection = await connectTo(target);
    return {
      holdsSnapshot: false,
      answer: (request) => remoteTask(connection, "inspect", request),
      close: () => connection.close(),
    };
  }
  const source = await withOneSnapshot(sourceInProcess(target, false));
  return { holdsSnapshot: true, answer: (request) => start(source, "inspect", request), close: source.close };
}

function connectTo(target: Extract<Target, { kind: "remote" }>): Promise<Connection> {
  return openConnection(target, { tls: target.tls, reconnectTimeout: 0 });
}

async function* onServer(target: Extract<Target, { kind: "remote" }>, name: string, options: unknown): Task {
  const connection = await connectTo(target);
  try {
    return yield* remoteTask(connection, name, options);
  } finally {
    await connection.close();
  }
}

async function* inProcess(target: Place, name: TaskName, options: unknown, create: boolean): Task {
  const source = sourceInProcess(target, create);
  try {
    return yield* start(source, name, options);
  } finally {
    await source.close();
  }
}

function sourceInProcess(target: Place, create: boolean): OwnedSource {
  let engine: Engine | undefined;
  return {
    isShared: target.kind === "postgres",
    snapshot: () => snapshotAt(target),
    async engine() {
      engine ??= await openEngine(target, { ...withoutUserClasses(), create });
      return engine;
    },
    close: async () => engine?.close(),
  };
}
