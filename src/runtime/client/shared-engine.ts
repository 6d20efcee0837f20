import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { OzoneError } from "../../errors.js";
import { OneAtATime } from "../../one-at-a-time.js";
import { type Classes, Engine, type EngineOptions } from "../engine/index.js";
import { type Connection, type Directory, failure, type Reply, type Request } from "../protocol/index.js";
import type { Store } from "../store/index.js";
import { LocalConnection } from "./local-connection.js";
import type { Location, RemoteLocation } from "./location.js";

import { renumberingError } from "./renumbering.js";

type Options = EngineOptions & { readonly classes: Classes };

const byPlace = new Map<string, SharedEngine>();

/** Gives one more handle on the engine that this process has for that place, which opens the store if there is none. */
export function openShared(
  location: Exclude<Location, RemoteLocation>,
  options: Options,
  openStore: () => Promise<Store>,
): Promise<Connection> {
  const place = placeOf(location);
  const shared = byPlace.get(place) ?? new SharedEngine(() => byPlace.delete(place));
  byPlace.set(place, shared);
  return shared.join(options, openStore);
}

/** One store and the handles on it. Other classes get a new engine, and the store stays open and locked meanwhile. */
class SharedEngine {
  private readonly handles = new Set<Handle>();
  private readonly steps = new OneAtATime();
  private running: { readonly engine: Engine; readonly options: Options } | undefined;
  /** The handles, with those that are still being opened. */
  private users = 0;

  constructor(private readonly onUnused: () => void) {}

  join(options: Options, openStore: () => Promise<Store>): Promise<Connection> {
    this.users++;
    return this.steps.run(async () => {
      try {
        if (this.running === undefined) await this.start(await openStore(), options);
        else if (this.running.options.classes !== options.classes) await this.restart(this.running, options);
      } catch (error) {
        await this.release();
        throw error;
      }
      const handle: Handle = new Handle(this.running?.engine as Engine, () => this.leave(handle));
      this.handles.add(handle);
      return handle;
    });
  }

  private async start(store: Store, options: Options, keepsStore = false): Promise<void> {
    this.running = { engine: await Engine.open(store, options.classes, options, keepsStore), options };
  }

  /** If the new classes are refused, the handles go on with those that they had. */
  private async restart(before: NonNullable<SharedEngine["running"]>, options: Options): Promise<void> {
    const { store } = before.engine;
    await Promise.all([...this.handles].map((handle) => handle.pause()));
    await before.engine.close(true);
    this.running = undefined;
    try {
      await this.start(store, options, true);
    } catch (error) {
      await this.start(store, before.options).catch(() => undefined);
      throw error;
    } finally {
      // With no engine at all, the closed one tells their callers so.
      for (const handle of this.handles) handle.resume((this.running ?? before).engine);
    }
  }

  private leave(handle: Handle): Promise<void> {
    return this.steps.run(async () => {
      this.handles.delete(handle);
      await handle.pause(true);
      await this.release();
    });
  }

  private async release(): Promise<void> {
    const { running } = this;
    if (this.handles.size === 0) {
      this.running = undefined;
      await running?.engine.close();
    }
    if (--this.users === 0) this.onUnused();
  }
}

/** A connection that outlasts its engine. Requests wait while it has none. */
class Handle implements Connection {
  private connection: LocalConnection;
  private waiting: [Request, (reply: Reply) => void][] | undefined;

  constructor(
    engine: Engine,
    readonly close: () => Promise<void>,
  ) {
    this.connection = new LocalConnection(engine);
  }

  get directory(): Directory {
    return this.connection.directory;
  }

  send(request: Request, onReply: (reply: Reply) => void): void {
    if (this.waiting) this.waiting.push([request, onReply]);
    else this.connection.send(request, onReply);
  }

  /** Resolves when its requests are answered. */
  pause(forGood = false): Promise<void> {
    if (forGood) return this.connection.leave();
    this.waiting = [];
    return this.connection.leave(
      new OzoneError("OZONE_CONFLICT", "The classes were replaced, so the transaction will be run again."),
    );
  }

  resume(engine: Engine): void {
    const { connection, waiting = [] } = this;
    this.connection = new LocalConnection(engine);
    this.connection.hold(connection.held);
    this.waiting = undefined;
    for (const [request, onReply] of waiting) {
      const error = renumberingError(request, connection.directory, this.directory);
      if (error) onReply(failure(error, { aborted: request.transaction !== 0 }));
      else this.send(request, onReply);
    }
  }
}

function placeOf(location: Exclude<Location, RemoteLocation>): string {
  if (location.kind === "local") return realPathOf(resolve(location.directory));
  return location.kind === "memory" ? "" : `${location.address.connectionStrings} ${location.address.schema}`;
}

/** For a directory that need not exist yet. */
function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}
