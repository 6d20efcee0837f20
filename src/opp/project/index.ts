import { posix } from "node:path";
import { ts } from "ts-morph";
import { type Diagnostics, locate } from "../diagnostics.js";
import { type Config, readConfig } from "./config.js";
import { withoutBuildOutput } from "./declarations.js";
import { createProgram, isStandardPath } from "./program.js";
import { decodingSystem } from "./source-text.js";
import type { Sources } from "./sources.js";

export const PACKAGE_NAME = "ozone-db";

/** Who wrote a file. "standard" is JavaScript's library and Node's. */
export type Origin = "user" | "ozone" | "standard" | "package";

/** The user's program, as the compiler sees it. */
export class Project {
  readonly system: ts.System;
  readonly config: Config;
  readonly checker: ts.TypeChecker;
  readonly userFiles: readonly ts.SourceFile[];
  private readonly program: ts.Program;
  private readonly origins = new Map<ts.SourceFile, Origin>();
  private readonly ozoneRoots = new Map<string, boolean>();

  constructor(
    readonly sources: Sources,
    readonly out: string,
    disk: ts.System,
    diagnostics: Diagnostics,
  ) {
    this.system = decodingSystem(disk, diagnostics);
    this.config = readConfig(sources, diagnostics, this.system);
    diagnostics.throwIfFailed();
    this.program = createProgram(sources, this.config, out, this.system);
    diagnostics.throwIfFailed();
    this.checker = this.program.getTypeChecker();
    const own = this.program
      .getSourceFiles()
      .filter((file) => this.originOf(file) === "user")
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    const importsOf = (file: ts.SourceFile): (ts.SourceFile | undefined)[] =>
      moduleSpecifiersOf(file).map((specifier) => this.fileOf(specifier));
    this.userFiles = withoutBuildOutput(own, importsOf, sources, this.config);
    this.checkSyntax(diagnostics);
    this.checkInstalled(diagnostics);
  }

  get hasStrictNulls(): boolean {
    return this.config.options.strictNullChecks ?? this.config.options.strict ?? true;
  }

  originOf(node: ts.Node): Origin {
    const file = node.getSourceFile();
    const origin = this.origins.get(file) ?? this.findOrigin(file);
    this.origins.set(file, origin);
    return origin;
  }

  isStandard(symbol: ts.Symbol | undefined): boolean {
    return symbol?.declarations?.some((declaration) => this.originOf(declaration) === "standard") ?? false;
  }

  /** Follows imports and re-exports to what they name. */
  target(symbol: ts.Symbol): ts.Symbol {
    const exported = this.checker.getExportSymbolOfSymbol(symbol);
    return exported.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(exported) : exported;
  }

  /** The file that an import's specifier resolves to. */
  fileOf(specifier: ts.Expression): ts.SourceFile | undefined {
    return this.checker.getSymbolAtLocation(specifier)?.declarations?.find(ts.isSourceFile);
  }

  private findOrigin(file: ts.SourceFile): Origin {
    const path = file.fileName;
    if (isStandardPath(path)) return "standard";
    if (this.sources.files.includes(path)) return "user";
    for (let folder = posix.dirname(path); folder !== posix.dirname(folder); folder = posix.dirname(folder)) {
      if (/\/(?:dist|src)$/.test(folder) && this.isOzoneRoot(posix.dirname(folder))) return "ozone";
    }
    return this.program.isSourceFileFromExternalLibrary(file) ? "package" : "user";
  }

  private isOzoneRoot(folder: string): boolean {
    const answer =
      this.ozoneRoots.get(folder) ??
      ts.readConfigFile(`${folder}/package.json`, ts.sys.readFile).config?.name === PACKAGE_NAME;
    this.ozoneRoots.set(folder, answer);
    return answer;
  }

  private checkSyntax(diagnostics: Diagnostics): void {
    for (const file of this.userFiles) {
      for (const { start, length, messageText } of this.program.getSyntacticDiagnostics(file)) {
        const message = ts.flattenDiagnosticMessageText(messageText, " ");
        diagnostics.report("syntax", locate(file, start, length), message, "Correct the syntax.");
      }
    }
  }

  private checkInstalled(diagnostics: Diagnostics): void {
    const unresolved = this.userFiles
      .flatMap(moduleSpecifiersOf)
      .find((specifier) => specifier.text === PACKAGE_NAME && !this.fileOf(specifier));
    if (!unresolved) return;
    const message = `"${PACKAGE_NAME}" cannot be found from this project.`;
    diagnostics.report("notInstalled", unresolved, message, `Install it: npm install ${PACKAGE_NAME}`);
    diagnostics.throwIfFailed();
  }
}

export function moduleSpecifiersOf(file: ts.SourceFile): ts.StringLiteral[] {
  return file.statements.flatMap((statement) => {
    const isLink = ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);
    return isLink && statement.moduleSpecifier && ts.isStringLiteral(statement.moduleSpecifier)
      ? [statement.moduleSpecifier]
      : [];
  });
}
