import { posix } from "node:path";
import type { ts } from "ts-morph";
import type { Config } from "./config.js";
import type { Sources } from "./sources.js";

const USUAL_OUTPUT = ["dist", "build", "out"];

/**
 * A tsconfig.json takes in every `.d.ts` file below it, for the globals that they may declare. One that no source
 * imports is what a build has left, unless it lies among the sources.
 */
export function withoutBuildOutput(
  files: readonly ts.SourceFile[],
  importsOf: (file: ts.SourceFile) => (ts.SourceFile | undefined)[],
  sources: Sources,
  { options, folder }: Config,
): ts.SourceFile[] {
  const given = [sources.root.replaceAll("\\", "/"), ...sources.files.map((path) => posix.dirname(path))];
  const output = [options.outDir, options.declarationDir, ...USUAL_OUTPUT.map((name) => `${folder}/${name}`)];
  const isWritten = ({ fileName, isDeclarationFile, text }: ts.SourceFile): boolean => {
    const isIn = (folders: (string | undefined)[]): boolean => folders.some((each) => fileName.startsWith(`${each}/`));
    if (!isDeclarationFile || sources.files.includes(fileName)) return true;
    return !isIn(output) && (isIn(given) || !/\bclass\b|["']\.\.?\//.test(text));
  };
  const kept = new Set(files.filter(isWritten));
  for (const file of kept) {
    for (const imported of importsOf(file)) if (imported && files.includes(imported)) kept.add(imported);
  }
  return files.filter((file) => kept.has(file));
}
