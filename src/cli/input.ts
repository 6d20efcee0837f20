import { open } from "node:fs/promises";
import type { DumpSource } from "../admin/restore.js";
import { UsageError, UserError } from "../errors.js";
import { whyUnreadable } from "../text/files.js";

/** Gives `use` a file as a stream, or stdin for `-`. */
export async function withInput<Result>(path: string, use: (input: DumpSource) => Promise<Result>): Promise<Result> {
  const unreadable = (error: unknown): never => {
    throw new UserError(`Cannot read ${path === "-" ? "stdin" : path}: ${whyUnreadable(error)}`, { cause: error });
  };
  async function* guarded(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* stream;
    } catch (error) {
      unreadable(error);
    }
  }
  if (path === "-") {
    if (process.stdin.isTTY) throw new UsageError("stdin is a terminal. Pipe the input in, or name a file.");
    return use({ name: "stdin", bytes: guarded(process.stdin) });
  }
  const file = await open(path).catch(unreadable);
  try {
    const stats = await file.stat();
    return await use({ name: path, bytes: guarded(file.createReadStream()), size: stats.size || undefined });
  } finally {
    await file.close();
  }
}
