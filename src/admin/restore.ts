import { BadDump, loadDump, refuse } from "../dump/restore/index.js";
import { UserError } from "../errors.js";
import type { OnProgress } from "../progress.js";
import { layoutAt, readCatalog } from "../runtime/catalog/index.js";
import { identityOf } from "../runtime/codec/index.js";
import {
  type BuildOptions,
  BulkLoad,
  buildDatabase,
  buildPostgresDatabase,
  type PostgresAddress,
  type Scratch,
  type Store,
} from "../runtime/store/index.js";
import { isCollection } from "../stored/nodes.js";
import { TreeCheck } from "./check/trees.js";

export interface DumpSource {
  /** What to call it in an error. */
  readonly name: string;
  readonly bytes: AsyncIterable<Buffer>;
  readonly size?: number | undefined;
}

export interface Restored {
  readonly names: number;
  readonly objects: number;
}

/** Makes a database from a dump, all or nothing. */
export function restoreDirectory(
  dump: DumpSource,
  directory: string,
  options: BuildOptions & { onProgress?: OnProgress } = {},
): Promise<Restored> {
  return buildDatabase(directory, options, (store, scratch) => restoreInto(store, scratch, dump, options.onProgress));
}

export function restorePostgres(
  dump: DumpSource,
  address: PostgresAddress,
  onProgress?: OnProgress,
): Promise<Restored> {
  return buildPostgresDatabase(address, (store, scratch) => restoreInto(store, scratch, dump, onProgress));
}

/** Fills any empty store. Keeping it from use until this resolves is the caller's part. */
export async function restoreInto(
  store: Store,
  scratch: Scratch,
  dump: DumpSource,
  onProgress?: OnProgress,
): Promise<Restored> {
  try {
    const load = new BulkLoad(store);
    const { names, objects, treeLines } = await loadDump(metered(dump, onProgress), load, scratch);
    const snapshot = store.snapshot();
    try {
      const catalog = readCatalog(snapshot);
      const trees = new TreeCheck(snapshot, catalog);
      for (const id of snapshot.ids()) {
        const record = treeLines.get(id) === 0 ? undefined : snapshot.load(id);
        if (!record || !isCollection(catalog, layoutAt(catalog, record.layout))) continue;
        const problem = trees.problemOf(id, () =>
          onProgress?.({ label: "Checking collections", done: trees.nodeCount }),
        );
        if (problem !== undefined) refuse(`The collection ${identityOf(id)} is broken: ${problem}.`, treeLines.get(id));
      }
    } finally {
      snapshot.release();
    }
    return { names, objects };
  } catch (error) {
    if (!(error instanceof BadDump)) throw error;
    throw new UserError(`${dump.name}:${error.line}: ${error.message} Nothing was restored.`, { cause: error });
  }
}

async function* metered({ bytes, size }: DumpSource, onProgress: OnProgress | undefined): AsyncGenerator<Buffer> {
  let done = 0;
  for await (const chunk of bytes) {
    done += chunk.length;
    onProgress?.({ label: size === undefined ? "Restoring, bytes read:" : "Restoring", done, total: size });
    yield chunk;
  }
}
