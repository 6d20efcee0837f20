/** Works out what `classes.ts` records of its sources, so that a program can tell when they have changed. */
import { relative, resolve } from "node:path";
import { ts } from "ts-morph";
import type { Origin } from "../../stale/origin.js";
import { digestOf, outlineOf } from "../../stale/outline.js";
import { extendsClauseOf } from "../classes/catalog.js";
import type { Context } from "../context.js";
import type { Described, Description } from "../describe.js";
import { compilerPath } from "../project/sources.js";

/** The options of `opp` that decide what it writes. */
interface Command {
  readonly paths: readonly string[];
  readonly out?: string | undefined;
  readonly strict?: boolean | undefined;
  readonly pattern?: RegExp | undefined;
}

export function originOf(context: Context, description: Description, options: Command): Origin {
  const fromOut = (path: string): string => compilerPath(relative(context.project.out, resolve(path))) || ".";
  const all = [...description.classes, ...description.values];
  const files = [...decidingNames(context, all)].map(([file, found]): [string, Origin["files"][string]] => {
    const names = [...found].sort();
    return [fromOut(file.fileName), { names, outline: outlineOf(file.text, names) }];
  });
  return {
    paths: options.paths.map(fromOut),
    ...(options.out !== undefined && { hasOut: true }),
    flags: [...(options.strict ? ["--strict"] : []), ...(options.pattern ? ["-p", options.pattern.source] : [])],
    files: Object.fromEntries(files.sort(([a], [b]) => (a < b ? -1 : 1))),
    initializers: Object.fromEntries(all.flatMap(initializersOf)),
  };
}

export function initializersOf({ read, initializers }: Described): [label: string, digest: string][] {
  return read.fields.flatMap(({ name, declaration, compiledValue }) => {
    const expression = declaration.initializer ?? compiledValue;
    return expression && initializers.has(name) ? [[`${read.name}.${name}`, digestOf(meaningOf(expression))]] : [];
  });
}

/** An expression's tree without types, parentheses or the spelling of its literals. */
function meaningOf(node: ts.Node): string {
  if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return "";
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node);
  if (isWrapper) return meaningOf(node.expression);
  const text = "text" in node ? JSON.stringify(node.text) : "";
  const isKey = ts.isPropertyAssignment(node.parent) && node.parent.name === node;
  if (text && (isKey || ts.isStringLiteralLike(node))) return text;
  let parts = "operator" in node ? String(node.operator) : text;
  ts.forEachChild(node, (child) => {
    parts += meaningOf(child);
  });
  return `${node.kind}(${parts})`;
}

/** The stored classes, and the enums, aliases, interfaces and constants that give their fields their types. */
function decidingNames({ project, checker }: Context, all: readonly Described[]): Map<ts.SourceFile, Set<string>> {
  const names = new Map<ts.SourceFile, Set<string>>();
  const seen = new Set<ts.Node>();

  function note(declaration: ts.Declaration): void {
    const file = declaration.getSourceFile();
    const name = ts.getNameOfDeclaration(declaration);
    if (name && ts.isIdentifier(name)) names.set(file, (names.get(file) ?? new Set<string>()).add(name.text));
  }

  function visit(node: ts.Node | undefined): void {
    if (!node || ts.isBlock(node)) return;
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    for (const declaration of (symbol && project.target(symbol).declarations) ?? []) follow(declaration);
    ts.forEachChild(node, visit);
  }

  function follow(declaration: ts.Declaration): void {
    if (seen.has(declaration)) return;
    seen.add(declaration);
    if (project.originOf(declaration) === "ozone" || declaration.getSourceFile().fileName.includes("/node_modules/")) {
      return;
    }
    const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
    const callee = [declaration, value].find(ts.isFunctionLike);
    if (callee) visit(callee.type);
    else if (NAMED_TYPES.some((isKind) => isKind(declaration))) {
      note(declaration);
      visit(declaration);
    }
  }

  for (const { read } of all) {
    note(read.declaration);
    for (const node of read.declaration.typeParameters ?? []) visit(node);
    for (const node of extendsClauseOf(read.declaration)?.typeArguments ?? []) visit(node);
    for (const { declaration, transient } of read.fields) {
      if (!transient) visit(declaration.type ?? declaration.initializer);
    }
  }
  return names;
}

const NAMED_TYPES = [
  ts.isEnumDeclaration,
  ts.isTypeAliasDeclaration,
  ts.isInterfaceDeclaration,
  ts.isVariableDeclaration,
];
