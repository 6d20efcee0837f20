import { ts } from "ts-morph";
import type { Project } from "./index.js";
import { importOf, isOnlyType } from "./run-time-imports.js";

/** Something of a module that must be there while another one loads. */
export interface EagerUse {
  readonly symbol: ts.Symbol;
  /** The module that declares it. */
  readonly home: ts.SourceFile;
  /** The module that it is imported from. */
  readonly through: ts.SourceFile;
  /** It is used by the module's own statements, and not by something that they call. */
  readonly isDirect: boolean;
}

/** What `file` uses as it loads: in `extends`, statics, decorators and top-level statements, and in what those call. */
export function eagerUsesOf(project: Project, file: ts.SourceFile): EagerUse[] {
  const { checker } = project;
  const uses: EagerUse[] = [];
  const called = new Set<ts.Node>();

  function symbolAt(node: ts.Node): ts.Symbol | undefined {
    const isShorthand = ts.isShorthandPropertyAssignment(node.parent);
    const symbol = isShorthand
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : checker.getSymbolAtLocation(node);
    return symbol && project.target(symbol);
  }

  function note(name: ts.Identifier, isDirect: boolean): void {
    const statement = importOf(project, name);
    const through = statement && project.fileOf(statement.moduleSpecifier);
    if (!through) return;
    // With `import * as all`, what counts is the name after the dot.
    const isWhole = symbolAt(name)?.valueDeclaration?.kind === ts.SyntaxKind.SourceFile;
    const symbol = symbolAt(isWhole && ts.isPropertyAccessExpression(name.parent) ? name.parent : name);
    const home = symbol?.valueDeclaration?.getSourceFile();
    if (symbol && home) uses.push({ symbol, home, through, isDirect });
  }

  function call(callee: ts.Node): void {
    if (ts.isParenthesizedExpression(callee)) call(callee.expression);
    else if (ts.isFunctionLike(callee)) called.add(callee);
    else {
      for (const declaration of symbolAt(callee)?.declarations ?? []) {
        if (project.originOf(declaration) !== "user") continue;
        const code = ("initializer" in declaration && (declaration.initializer as ts.Node | undefined)) || declaration;
        if (ts.isFunctionLike(code) || ts.isClassLike(code)) called.add(code);
      }
    }
  }

  function visit(node: ts.Node, isDirect: boolean): void {
    if (isOnlyType(node) || ts.isExportDeclaration(node)) return;
    if (ts.isIdentifier(node)) note(node, isDirect);
    else if (ts.isDecorator(node)) call(node.expression);
    else if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      for (const each of [node.expression, ...(node.arguments ?? []).filter(ts.isFunctionLike)]) call(each);
    }
    const later = deferredPartsOf(node);
    ts.forEachChild(node, (child) => void (later.includes(child) || visit(child, isDirect)));
  }

  visit(file, true);
  for (const code of called) {
    const parts = ts.isClassLike(code) ? code.members.filter(constructs) : [code];
    for (const part of parts.flatMap(deferredPartsOf)) if (part) visit(part, false);
  }
  return uses;
}

function constructs(member: ts.ClassElement): boolean {
  return ts.isConstructorDeclaration(member) || ts.isPropertyDeclaration(member);
}

/** What runs only when a function is called, or an instance made. */
function deferredPartsOf(node: ts.Node): (ts.Node | undefined)[] {
  if (ts.isFunctionLike(node)) return [...node.parameters, "body" in node ? node.body : undefined];
  const isOfInstance = ts.isPropertyDeclaration(node) && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static);
  return isOfInstance ? [node.initializer] : [];
}
