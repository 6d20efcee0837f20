import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, realpathSync, rmSync, statSync } from "node:fs";
import { open, writeFile } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { StringDecoder } from "node:string_decoder";
import type { Target } from "../admin/index.js";
import { hasCode, UsageError, UserError } from "../errors.js";
import { renameFile } from "../rename.js";
import type { Task } from "../runtime/protocol/index.js";
import { NodeDisk } from "../runtime/store/disk/node-disk.js";
import type { Spelling } from "../text/visible.js";
import { forTerminal } from "./print.js";
import { outputOf } from "./progress.js";
import { exitFor, STOP_SIGNALS } from "./signals.js";
import { whyUnwritable } from "./write-failure.js";

type Chunks = AsyncIterable<string | Buffer>;

/** Sends what a task on a database gives to a file, or else to stdout. `spell` is its format's way to escape. */
export function writeOutput(
  task: Task<string | Buffer>,
  path: string | undefined,
  source: Target,
  spell: Spelling,
): Promise<void> {
  if (path === undefined || path === "-")
    return writeToStdout(process.stdout.isTTY ? shown(outputOf(task, true), spell) : outputOf(task));
  return writeToFile(outputOf(task), path, source.kind === "local" ? source.directory : undefined);
}

async function* shown(chunks: Chunks, spell: Spelling): Chunks {
  const decoder = new StringDecoder();
  for await (const chunk of chunks) yield forTerminal(decoder.write(chunk), spell);
  yield decoder.end();
}

/** Takes a chunk only when the reader is ready for it. */
async function writeToStdout(chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, "drain");
}

/** The file gets all of the text, or stays as it was. It may not lie in `database`. */
export async function writeToFile(chunks: Chunks, path: string, database?: string): Promise<void> {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device cannot be replaced, and a folder fails here.
    if (existing && !existing.isFile()) return await writeFile(path, chunks);
    const target = existing ? realpathSync.native(path) : join(realpathSync.native(dirname(path)), basename(path));
    if (database !== undefined && existsSync(database) && isWithin(realpathSync.native(resolve(database)), target)) {
      throw new UsageError(
        `${path} is inside the database directory, which is Ozone's own. Give -o a path outside it.`,
      );
    }
    await replaceFile(target, chunks, existing?.mode);
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new UserError(`Cannot write ${path}: ${whyUnwritable(error)}`, { cause: error });
  }
}

async function replaceFile(path: string, chunks: Chunks, mode: number | undefined): Promise<void> {
  const draft = join(dirname(path), `.ozone-${randomBytes(6).toString("hex")}.tmp`);
  const discard = (): void => rmSync(draft, { force: true });
  const onSignal = (signal: NodeJS.Signals): void => {
    discard();
    exitFor(signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  try {
    const file = await open(draft, "wx", mode);
    try {
      await writeFile(file, chunks);
      await file.sync();
    } finally {
      await file.close();
    }
    renameFile(draft, path);
    await syncName(path);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    discard();
  }
}

/** Without this a power cut could undo the rename. A folder that may be written but not read cannot be synced. */
function syncName(path: string): Promise<void> {
  return new NodeDisk().syncDirectory(dirname(path)).catch((error: unknown) => {
    if (!hasCode(error, "EACCES")) throw error;
  });
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
