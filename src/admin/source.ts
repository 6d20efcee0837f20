import type { Engine } from "../runtime/engine/index.js";
import type { Snapshot } from "../runtime/store/index.js";

/** The database that a task works on: a running one, or a directory that is opened only as far as the task needs. */
export interface Source {
  /** The engine, if clients may be using it. */
  readonly running?: Engine;
  /** Engines in other processes may be using it. */
  readonly isShared?: boolean;
  /** For reading. On a directory it takes no lock and changes nothing. */
  snapshot(): Promise<Snapshot>;
  /** For changing. On a directory it takes the lock. */
  engine(): Promise<Engine>;
}

export function sourceOf(engine: Engine): Source {
  return { running: engine, snapshot: async () => engine.store.snapshot(), engine: async () => engine };
}

/** Runs a task on a snapshot, and releases that however the task ends. */
export async function* withSnapshot<Step, Result>(
  source: Source,
  task: (snapshot: Snapshot) => AsyncGenerator<Step, Result>,
): AsyncGenerator<Step, Result> {
  const snapshot = await source.snapshot();
  try {
    return yield* task(snapshot);
  } finally {
    snapshot.release();
  }
}
