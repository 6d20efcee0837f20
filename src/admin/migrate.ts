import type { Progress } from "../progress.js";
import { type OpenOptions, openEngine } from "../runtime/client/index.js";
import type { Classes, Passes, RevivalCounts } from "../runtime/engine/index.js";
import type { Task } from "../runtime/protocol/index.js";
import { TOOL_CACHE_SIZE, withoutUserClasses } from "./classless.js";
import type { Place } from "./index.js";

export interface MigrateOptions {
  readonly classes: Classes;
  /** Fields, as `Class.field`. */
  readonly revive: readonly string[];
  readonly purge: boolean;
}

/** Each is told as soon as it is done, since it stands whatever becomes of the later ones. */
export type MigrationStep =
  | { readonly step: "warning"; readonly message: string }
  | { readonly step: "upgraded"; readonly objects: number }
  | ({ readonly step: "revived"; readonly field: string } & RevivalCounts)
  | { readonly step: "dropped"; readonly fields: readonly string[] };

type Steps = Task<MigrationStep, void>;

/** Brings every object up to date with the classes. It runs users' code, and so never inside a server. */
export async function* migrate(place: Place, { classes, revive, purge }: MigrateOptions): Steps {
  // Kept values can be the very reason why the classes are refused.
  if (purge) yield* withPasses(place, withoutUserClasses(), (passes) => drop(passes, true));
  const warnings: string[] = [];
  const warn = (_event: string, message: string): unknown => purge || revive.length > 0 || warnings.push(message);
  yield* withPasses(place, { classes, warn }, async function* (passes) {
    for (const message of warnings) yield done({ step: "warning", message });
    const revivals = revive.map((field) => ({ field, pass: passes.revive(field) }));
    yield done({ step: "upgraded", objects: yield* passes.upgradeAll() });
    for (const { field, pass } of revivals) yield done({ step: "revived", field, ...(yield* pass) });
    yield* drop(passes, purge);
  });
}

async function* drop(passes: Passes, all: boolean): Steps {
  const fields = yield* passes.dropKeptValues(all);
  if (fields.length > 0) yield done({ step: "dropped", fields });
}

async function* withPasses(place: Place, options: OpenOptions, work: (passes: Passes) => Steps): Steps {
  const engine = await openEngine(place, { ...options, create: false, cacheSize: TOOL_CACHE_SIZE });
  try {
    yield* work(engine.passes);
  } finally {
    await engine.close();
  }
}

function done(output: MigrationStep): Progress & { output: MigrationStep } {
  return { label: "Migrating", done: 0, output };
}
