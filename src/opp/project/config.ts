import { dirname } from "node:path";
import { ts } from "ts-morph";
import { type Diagnostics, displayPath, locate } from "../diagnostics.js";
import { compilerPath, type Sources } from "./sources.js";

export interface Config {
  readonly options: ts.CompilerOptions;
  /** False if the project has no tsconfig.json. */
  readonly found: boolean;
  /** Where its tsconfig.json is, or else the sources. */
  readonly folder: string;
  /** Every file that its tsconfig.json takes in. */
  readonly fileNames: readonly string[];
  /** The project's own `.d.ts` files, which may declare globals. */
  readonly declarationFiles: readonly string[];
}

const WITHOUT_TSCONFIG: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ESNext,
  lib: ["lib.esnext.d.ts"],
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  allowImportingTsExtensions: true,
};

const CIRCULAR_EXTENDS = 18000;
const UNREADABLE_EXTENDS = [5083, 6053];

export function readConfig(sources: Sources, diagnostics: Diagnostics, system: ts.System = ts.sys): Config {
  const first = sources.files[0];
  const path =
    ts.findConfigFile(compilerPath(sources.root), system.fileExists) ??
    (first && ts.findConfigFile(dirname(first), system.fileExists));
  const folder = compilerPath(path ? dirname(path) : sources.root);
  if (!path) return { options: WITHOUT_TSCONFIG, found: false, folder, fileNames: [], declarationFiles: [] };
  const nearest = parse(path, diagnostics, system);
  const { options, fileNames } = ownerOf(first ?? "", nearest, diagnostics, system) ?? nearest;
  return {
    options,
    found: true,
    folder,
    fileNames,
    declarationFiles: fileNames.filter((name) => /\.d\.[cm]?ts$/.test(name)),
  };
}

/** A tsconfig.json may hold nothing but references to the ones that do the work. */
function ownerOf(
  file: string,
  config: ts.ParsedCommandLine,
  diagnostics: Diagnostics,
  system: ts.System,
): ts.ParsedCommandLine | undefined {
  if (config.fileNames.includes(file)) return config;
  return (config.projectReferences ?? [])
    .map(ts.resolveProjectReferencePath)
    .filter((path) => system.fileExists(path))
    .map((path) => parse(path, diagnostics, system))
    .find((referenced) => referenced.fileNames.includes(file));
}

function parse(path: string, diagnostics: Diagnostics, system: ts.System): ts.ParsedCommandLine {
  const source = ts.readJsonConfigFile(path, system.readFile);
  const config = ts.parseJsonSourceFileConfigFileContent(source, system, dirname(path), undefined, path);
  // Other complaints, such as an unknown option, may only mean that the user's compiler is newer than ours.
  const fatal = ts
    .getConfigFileParsingDiagnostics(config)
    .filter(({ code }) => code < 2000 || code === CIRCULAR_EXTENDS || UNREADABLE_EXTENDS.includes(code));
  for (const { file, start, length, messageText } of fatal) {
    diagnostics.report(
      "badConfig",
      file && locate(file, start ?? 0, length ?? 1),
      `${displayPath(path)} cannot be read: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
      "Correct it, or install the package that it extends.",
    );
  }
  return config;
}

/** Whether an instance gets a field that has no initializer before its constructor's body runs. */
export function definesFields({ useDefineForClassFields, target }: ts.CompilerOptions): boolean {
  return useDefineForClassFields ?? (target ?? ts.ScriptTarget.ES2022) >= ts.ScriptTarget.ES2022;
}
