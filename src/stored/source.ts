import type { Engine } from "../runtime/engine/index.js";
import type { Snapshot, StorageFigures } from "../runtime/store/index.js";

/** A snapshot of a directory knows its clusters. For a running database, the store does. */
export type SourceSnapshot = Snapshot & { figures?(): StorageFigures };

/** The database that a task works on: a running one, or a directory that is opened only as far as the task needs. */
export interface Source {
  /** The engine, if clients may be using it. */
  readonly running?: Engine;
  /** Engines in other processes may be using it. */
  readonly isShared?: boolean;
  /** For reading. On a directory it takes no lock and changes nothing. */
  snapshot(): Promise<SourceSnapshot>;
  /** For changing. On a directory it takes the lock. */
  engine(): Promise<Engine>;
}

/** A source that whoever opened it must close. */
export interface OwnedSource extends Source {
  close(): Promise<void>;
}

export function sourceOf(engine: Engine): Source {
  return { running: engine, snapshot: async () => engine.store.snapshot(), engine: async () => engine };
}

/** Runs a task on a snapshot, and releases that however the task ends. */
export async function* withSnapshot<Step, Result>(
  source: Source,
  task: (snapshot: SourceSnapshot) => AsyncGenerator<Step, Result>,
): AsyncGenerator<Step, Result> {
  const snapshot = await source.snapshot();
  try {
    return yield* task(snapshot);
  } finally {
    snapshot.release();
  }
}

/** Gives every task the same snapshot, which lasts until the source is closed. */
export async function withOneSnapshot(source: OwnedSource): Promise<OwnedSource> {
  const snapshot = await source.snapshot().catch(async (error) => {
    await source.close();
    throw error;
  });
  const lent: SourceSnapshot = {
    nextId: snapshot.nextId,
    load: (id) => snapshot.load(id),
    ids: () => snapshot.ids(),
    figures: snapshot.figures?.bind(snapshot),
    release() {},
  };
  return {
    ...source,
    snapshot: async () => lent,
    close() {
      snapshot.release();
      return source.close();
    },
  };
}
