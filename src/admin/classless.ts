import { defineClasses } from "../codegen.js";
import { Client } from "../runtime/client/client.js";
import { type Database, type OpenOptions, openConnection } from "../runtime/client/index.js";
import type { Classes } from "../runtime/engine/index.js";
import type { Target } from "./index.js";

export function ownClasses(): Classes {
  return defineClasses({ format: 1, fingerprint: "", classes: [], values: [] });
}

/** The options with which a tool opens a directory: Ozone's own classes, and the user's left as they are. */
export function withoutUserClasses(): OpenOptions {
  return { classes: ownClasses(), partial: true };
}

/** A tool goes through data once, so a larger cache would only take memory. */
export const TOOL_CACHE_SIZE = 8 * 1024 * 1024;

export async function withDatabase<Result>(
  target: Target,
  { create }: { create: boolean },
  use: (db: Database) => Promise<Result>,
): Promise<Result> {
  const options =
    target.kind === "remote" ? { tls: target.tls } : { ...withoutUserClasses(), create, cacheSize: TOOL_CACHE_SIZE };
  const db = new Client(await openConnection(target, options));
  try {
    return await use(db);
  } finally {
    await db.close();
  }
}
