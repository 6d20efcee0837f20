/**
 * jiti's own transform ignores tsconfig.json, and so builds other objects than tsc does: it runs initializers before
 * parameter properties are set, and lets `x!: T` erase an inherited value. TypeScript itself therefore goes first, and
 * jiti only links the modules.
 */

import { dirname, relative, resolve } from "node:path";
import { createJiti, type TransformOptions, type TransformResult } from "jiti";
import { ts } from "ts-morph";
import { UserError } from "../../errors.js";
import { Diagnostics } from "../../opp/diagnostics.js";
import { definesFields, readConfig } from "../../opp/project/config.js";
import { decodeAsNode, decodeSource, decodingSystem } from "../../opp/project/source-text.js";
import { compilerPath } from "../../opp/project/sources.js";
import { readTextFile } from "../../text/files.js";
import { showSourceLines } from "./source-lines.js";

export function typeScriptTransform(): (options: TransformOptions) => TransformResult {
  const linker = createJiti(import.meta.url, { fsCache: false });
  const byConfig = new Map<string | undefined, ts.CompilerOptions>();

  function optionsFor(file: string): ts.CompilerOptions {
    const config = ts.findConfigFile(dirname(file), ts.sys.fileExists);
    const options = byConfig.get(config) ?? projectOptions(file);
    byConfig.set(config, options);
    return options;
  }

  return (module) => {
    const file = compilerPath(module.filename ?? "");
    // jiti takes every file for UTF-8.
    const text = readTextFile(relative(".", file), (bytes) => decodeSource(bytes, file));
    const source = module.ts ? compile(text, file, optionsFor(file)) : text;
    return { code: linker.transform({ ...module, source, ts: false }) };
  };
}

function projectOptions(file: string): ts.CompilerOptions {
  const diagnostics = new Diagnostics();
  const { options } = readConfig(
    { root: dirname(file), files: [file] },
    diagnostics,
    decodingSystem(ts.sys, diagnostics),
  );
  const [fault] = diagnostics.inSourceOrder();
  if (!fault) return options;
  const { location: at, message, fix } = fault;
  throw new UserError(`${at ? `${relative(".", at.file)}:${at.line}:${at.column}: ` : ""}${message} ${fix}`);
}

function compile(source: string, file: string, project: ts.CompilerOptions): string {
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    fileName: file,
    compilerOptions: emitOptions(project),
    reportDiagnostics: true,
    transformers: { after: [resolveImports(file, project)] },
  });
  const fault = diagnostics?.find((diagnostic) => diagnostic.file !== undefined);
  if (fault?.file) {
    const { line, character } = fault.file.getLineAndCharacterOfPosition(fault.start ?? 0);
    const message = ts.flattenDiagnosticMessageText(fault.messageText, " ");
    throw new UserError(`${relative(".", file)}:${line + 1}:${character + 1}: ${message} Correct this syntax error.`);
  }
  if (sourceMapText) showSourceLines(file, sourceMapText);
  return outputText;
}

/** What decides behaviour comes from the project, and the rest suits this process. */
function emitOptions(project: ts.CompilerOptions): ts.CompilerOptions {
  const { ES2022 } = ts.ScriptTarget;
  const { experimentalDecorators, emitDecoratorMetadata, verbatimModuleSyntax, jsx, jsxImportSource } = project;
  return {
    ...{ experimentalDecorators, emitDecoratorMetadata, verbatimModuleSyntax, jsx, jsxImportSource },
    useDefineForClassFields: definesFields(project),
    target: ES2022,
    module: ts.ModuleKind.Preserve,
    sourceMap: true,
  };
}

/** Points imports at the sources that tsc would read: through `paths`, and past a stale `.js` beside a `.ts`. */
function resolveImports(file: string, project: ts.CompilerOptions): ts.TransformerFactory<ts.SourceFile> {
  return (context) => {
    const visit = (node: ts.Node): ts.Node => {
      const specifier = specifierOf(node);
      if (!specifier || !ts.isStringLiteral(specifier)) return ts.visitEachChild(node, visit, context);
      const path = sourceFileOf(specifier.text, file, project);
      if (path !== undefined || specifier.text.startsWith("."))
        checkForNode(path ?? resolve(dirname(file), specifier.text));
      const replace = (child: ts.Node): ts.Node =>
        path && child === specifier ? context.factory.createStringLiteral(path) : child;
      return ts.visitEachChild(node, replace, context);
    };
    return (source) => ts.visitEachChild(source, visit, context);
  };
}

function checkForNode(path: string): void {
  if (/\.(json|[cm]?js)$/.test(path) && ts.sys.fileExists(path))
    readTextFile(relative(".", path), (bytes) => decodeAsNode(bytes, path));
}

function specifierOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (!ts.isCallExpression(node)) return undefined;
  const callee = node.expression;
  const loads = callee.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === "require");
  return loads ? node.arguments[0] : undefined;
}

function sourceFileOf(specifier: string, file: string, project: ts.CompilerOptions): string | undefined {
  if (/^ozone-db(\/|$)/.test(specifier)) return undefined;
  const found = ts.resolveModuleName(specifier, file, project, ts.sys).resolvedModule;
  return found && !found.isExternalLibraryImport && !found.extension.startsWith(".d.")
    ? found.resolvedFileName
    : undefined;
}
