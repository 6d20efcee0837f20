import { readFileSync, statSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { ts } from "ts-morph";
import type { Diagnostics } from "../diagnostics.js";
import { DEFAULT_FOLDER, isStamped } from "../stamp.js";
import type { Inputs } from "./inputs.js";

const EXTENSIONS = [".ts", ".cts", ".mts", ".tsx"];
const DECLARATION_OR_TEST = /\.(?:d|test|spec|test-d)\.\w+$/;

/** The compiler itself leaves out hidden entries and node_modules, and follows links without going in circles. */
const SKIPPED_FOLDERS = ["**/__tests__", `**/${DEFAULT_FOLDER}`];

export interface Sources {
  /** Where the compiler starts. It finds the rest by following imports. */
  readonly files: readonly string[];
  /** The first path, or its folder if it is a file. */
  readonly root: string;
}

export function rootOf([first = "."]: readonly string[]): string {
  const path = resolve(first);
  return ts.sys.directoryExists(path) ? path : dirname(path);
}

/** The code that `opp` writes. It is never an input, so every run sees what the first one saw. */
export function generatedCodeIn(out: string): string[] {
  return ["proxies.ts", "classes.ts"].map((name) => compilerPath(join(out, name)));
}

export function findSources(paths: readonly string[], out: string, inputs: Inputs, diagnostics: Diagnostics): Sources {
  const files = new Set<string>();
  for (const given of paths) {
    const path = inputs.note(compilerPath(resolve(given)));
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) {
      for (const file of inputs.listing(path, () => sourcesIn(path, generatedCodeIn(out)))) {
        if (!DECLARATION_OR_TEST.test(file) && mayHoldClass(inputs.note(file))) files.add(file);
      }
    } else if (stats && EXTENSIONS.some((extension) => path.endsWith(extension))) files.add(path);
    else {
      const cause = stats ? "is not a TypeScript file" : "does not exist";
      const fix = "Name the TypeScript files or folders that hold your database classes, as in: ozone opp src/";
      diagnostics.report("missingPath", undefined, `${given} ${cause}.`, fix);
    }
  }
  return { files: [...files].sort(), root: rootOf(paths) };
}

/** The compiler spells paths with `/` on every system. */
export function compilerPath(path: string): string {
  return path.replaceAll(sep, "/");
}

export function sourcesIn(folder: string, generated: readonly string[]): string[] {
  return ts.sys
    .readDirectory(folder, EXTENSIONS, SKIPPED_FOLDERS, ["**/*"])
    .filter((path) => !generated.includes(path));
}

/** Leaving out files with no class keeps their imports, often whole frameworks, from being loaded. */
function mayHoldClass(path: string): boolean {
  // Without its zero bytes, UTF-16 shows its keywords too.
  const text = readFileSync(path, "utf8").replaceAll("\0", "");
  return /\bclass\b/.test(text) && !isStamped(text);
}
