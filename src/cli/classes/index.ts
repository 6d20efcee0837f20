/** Loads a user's generated classes into this process, with no build step. */
import { Console } from "node:console";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { createJiti, type JitiOptions } from "jiti";
import { entries } from "../../entries.js";
import { messageOf, OzoneError, UserError } from "../../errors.js";
import { openEngine } from "../../runtime/client/index.js";
import type { Classes } from "../../runtime/engine/index.js";
import { findRegistry } from "./find.js";

/** From then on `console` writes to stderr, so that what the classes log cannot mix with a command's result. */
export async function loadClasses(folder: string): Promise<Classes> {
  const registry = findRegistry(folder);
  globalThis.console = new Console(process.stderr);
  const { classes } = await importModule(registry).catch((error: unknown) => {
    throw error instanceof OzoneError || error instanceof UserError ? error : cannotLoad(folder, error);
  });
  if (!Array.isArray(classes?.classes)) {
    throw new UserError(
      `${relative(".", registry)} does not export the classes. Give --classes the folder that "ozone opp" wrote.`,
    );
  }
  // Classes that no database would accept are refused here, before one is created for them.
  await (await openEngine({ kind: "memory" }, { classes })).close();
  return classes;
}

async function importModule(path: string): Promise<{ classes?: Classes }> {
  const options: JitiOptions = {
    virtualModules: entries,
    // The cache knows nothing of tsconfig.json, and would outlive a change to it.
    fsCache: false,
  };
  if (/\.[cm]?ts$/.test(path)) options.transform = (await import("./typescript.js")).typeScriptTransform();
  return createJiti(path, options).import(path);
}

function cannotLoad(folder: string, error: unknown): UserError {
  const [summary] = (error instanceof Error ? `${error.name}: ${error.message}` : messageOf(error)).split("\n");
  const place = placeOf(error);
  return new UserError(
    [
      `Cannot load the classes in ${folder}: ${summary}${place ? ` (${place})` : ""}`,
      'Correct that, or run "ozone opp" again if classes have been moved, renamed or removed.',
    ],
    { cause: error },
  );
}

/** The innermost frame in the user's own code, or else the module whose import failed. */
function placeOf(error: unknown): string | undefined {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  const frames = stack.matchAll(/^(?:- |\s+at (?:async )?(?:.*? \()?)(.+?\.[cm]?[jt]sx?(?::\d+)?)/gm);
  const ownCode = relative(".", import.meta.dirname);
  const pathOf = (place: string): string => (place.startsWith("file:///") ? fileURLToPath(place) : place);
  return Array.from(frames, ([, place = ""]) => relative(".", pathOf(place))).find(
    (place) => !place.includes("node_modules") && !place.startsWith(ownCode),
  );
}
