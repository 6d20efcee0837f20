/** Holds generated code against the sources that a program runs. Only if an outline has changed is the compiler asked. */

import { readFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import type { StoredClassModel } from "../descriptor/model.js";
import { messageOf, OzoneError } from "../errors.js";
import { amongInstalled } from "../installed.js";
import { decodeText } from "../text/decode.js";
import { visible } from "../text/visible.js";
import type { Comparison, Origin } from "./origin.js";
import { outlineOf } from "./outline.js";

export type { Origin } from "./origin.js";

/** A registry of classes, as opening sees it. */
export interface Checked {
  readonly fingerprint: string;
  /** Rejects if the classes no longer match the sources that the program runs. */
  readonly requireFresh?: () => Promise<void>;
}

const MAX_SHOWN = 8;

/**
 * For opening to wait for, or `undefined` if there is no doubt. `script` is the file that is running as `classes.ts`.
 * The sources are read now, as they were just loaded: later edits change nothing in this process.
 */
export function stalenessCheck(
  script: string,
  origin: Origin,
  classes: readonly StoredClassModel[],
): Checked["requireFresh"] {
  const path = script.startsWith("file:") ? fileURLToPath(script) : script.replace(/(?<=\.ts)\?.*/, "");
  if (!isAbsolute(path) || basename(path) !== "classes.ts") return undefined;
  const out = dirname(path);
  const hasChanged = Object.entries(origin.files).some(([file, { names, outline }]) => {
    try {
      const bytes = readFileSync(resolve(out, file));
      return outlineOf(bytes.includes(0) ? decodeText(bytes) : bytes.toString(), names) !== outline;
    } catch {
      // A file with nothing but types need not be deployed.
      return false;
    }
  });
  if (!hasChanged) return undefined;
  let verdict: Promise<void> | undefined;
  return () => {
    verdict ??= requireSame({ out, origin, classes });
    return verdict;
  };
}

async function requireSame(comparison: Comparison): Promise<void> {
  const advice = `Run \`${commandOf(comparison)}\``;
  const differences = await askCompiler(comparison).catch((error: unknown) => {
    const message = `The classes have changed, and cannot be compared with the generated code: ${messageOf(error)}`;
    process.emitWarning(`${visible(message)}\n${visible(advice)}.`, "OzoneWarning");
    return [];
  });
  if (differences.length === 0) return;
  const rest = differences.length > MAX_SHOWN ? `; and ${differences.length - MAX_SHOWN} more` : "";
  const causes = differences.slice(0, MAX_SHOWN).join("; ") + rest;
  throw new OzoneError("OZONE_SCHEMA", `The generated code is stale: ${causes}. ${advice}, and start again.`);
}

/** A thread keeps the compiler out of the program's bundle, loaders and memory. */
function askCompiler(comparison: Comparison): Promise<string[]> {
  return new Promise((answer, fail) => {
    const entry = amongInstalled(
      (load) => load.resolve("ozone-db"),
      (cause) => {
        throw cause;
      },
    );
    // As JSON, the definitions lose their initializers, which are functions.
    const classes = comparison.classes.map((each) => ({ ...each, class: undefined, methods: undefined }));
    const options = { execArgv: [], workerData: JSON.stringify({ ...comparison, classes }) };
    // Next.js fails a build in which it sees `new Worker` and cannot find the file.
    Reflect.construct(Worker, [join(dirname(entry), "code/stale.js"), options])
      .once("message", answer)
      .once("error", fail)
      .once("exit", () => fail(new Error("The compiler gave no answer.")));
  });
}

/** As it would be typed in the current directory. */
function commandOf({ out, origin }: Comparison): string {
  const typed = (path: string): string => relative(".", resolve(out, path)).replace(/^-/, "./-") || ".";
  const words = [...origin.paths.map(typed), ...(origin.hasOut ? ["--out", typed(".")] : []), ...origin.flags];
  return `npx ozone opp ${words.map(quoted).join(" ")}`;
}

function quoted(word: string): string {
  if (process.platform === "win32") return /^[\w./\\:@-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
  return /^[\w./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
