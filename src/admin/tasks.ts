import { type DumpFormat, dumpText } from "../dump/index.js";
import { OzoneError } from "../errors.js";
import { inspect, inspectAll } from "../inspector/read/index.js";
import { countGarbage, type GarbageReport } from "../runtime/engine/index.js";
import type { Task } from "../runtime/protocol/index.js";
import type { CompactionReport } from "../runtime/store/index.js";
import { type Source, withSnapshot } from "../stored/source.js";
import type { SerializeOptions } from "../xml/serialize/index.js";
import { addUser, listUsers, removeUser } from "./accounts.js";
import { listDocuments, writeDocument } from "./documents.js";
import { type SnapshotEnd, sendRecords } from "./record-stream.js";

/** Work on a whole database. Each is written once, and runs on a directory or inside a server. */
export const TASKS = {
  dump(source: Source, { format }: { format: DumpFormat }): Task<string, void> {
    return withSnapshot(source, async function* (snapshot) {
      for (const { text, reached } of dumpText(snapshot, format)) {
        yield { label: "Dumping", done: reached, total: snapshot.nextId, output: text };
      }
    });
  },

  backup(source: Source): Task<Buffer, SnapshotEnd> {
    return withSnapshot(source, sendRecords);
  },

  async *compact(source: Source): Task<never, CompactionReport> {
    const { store, passes } = await source.engine();
    if (store.sharing === undefined) {
      yield* passes.dropKeptValues(false);
      return yield* store.compact();
    }
    throw new OzoneError(
      "OZONE_BAD_ARGUMENT",
      "The database is in PostgreSQL, whose autovacuum reuses the space of old versions. To give space back, run VACUUM FULL on its table records.",
    );
  },

  async *gc(source: Source, { dryRun }: { dryRun: boolean }): Task<never, GarbageReport> {
    if (dryRun && !source.running && !source.isShared) return yield* withSnapshot(source, countGarbage);
    const engine = await source.engine();
    if (!dryRun) yield* engine.passes.dropKeptValues(false);
    return yield* engine.collectGarbage(dryRun);
  },

  xmlGet(source: Source, { id, options }: { id: string; options: SerializeOptions }): Task<Buffer, void> {
    return withSnapshot(source, (snapshot) => writeDocument(snapshot, id, options));
  },

  xmlList(source: Source): Task<never, string[]> {
    return withSnapshot(source, listDocuments);
  },

  inspect,
  inspectAll,
  addUser,
  removeUser,
  listUsers,
};

export type TaskName = keyof typeof TASKS;

/** These show nothing that any user could not get with calls. */
export const OPEN_TO_ALL: ReadonlySet<string> = new Set<TaskName>(["xmlGet", "xmlList"]);
