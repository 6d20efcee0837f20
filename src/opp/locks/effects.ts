import { ts } from "ts-morph";
import { hasTag } from "../classes/comments.js";
import type { Context } from "../context.js";
import { isFromXmlPackage, isXmlReader } from "../dom.js";
import { bodiesOf, constructionOf, overridesOf } from "./callees.js";
import { isFresh, unwrap } from "./freshness.js";
import { isBuiltInReader, standardEffect } from "./known-effects.js";

const { SyntaxKind } = ts;

/** What one function does by itself. The functions written inside it count as part of it. */
export class Effects {
  /** It may change stored state. */
  writes = false;
  /** It assigns to a variable that outlives the call, or changes what one holds. */
  keeps = false;
  /** It may swallow an error. */
  catches = false;
  /** The code that it may run. Like the last two, incomplete once `writes` is known, unless it is thorough. */
  readonly callees = new Set<ts.Node>();

  constructor(
    private readonly context: Context,
    private readonly root: ts.Node,
    private readonly getterNames: ReadonlySet<string>,
    private readonly isThorough: boolean,
  ) {
    this.visit(root);
  }

  private visit(node: ts.Node): void {
    if ((this.writes && !this.isThorough) || ts.isTypeNode(node)) return;
    this.catches ||= ts.isTryStatement(node);
    const target = assignedBy(node);
    if (target) this.assign(target);
    else if (ts.isCallExpression(node) || ts.isNewExpression(node)) this.invoke(node);
    else if (ts.isTaggedTemplateExpression(node)) this.call(node.tag, undefined);
    else if (ts.isPropertyAccessExpression(node)) this.read(node.name.text, node.expression);
    else if (ts.isBindingElement(node)) this.read((node.propertyName ?? node.name).getText(), node.parent);
    ts.forEachChild(node, (child) => this.visit(child));
  }

  private assign(expression: ts.Expression): void {
    const target = unwrap(expression);
    if (ts.isIdentifier(target)) {
      this.keeps ||= this.isThorough && this.outlivesCall(target);
      return;
    }
    if (!ts.isPropertyAccessExpression(target) && !ts.isElementAccessExpression(target)) {
      for (const part of patternTargets(target)) this.assign(part);
      return;
    }
    if (this.changesOwn(target.expression)) return;
    const field = this.context.checker.getSymbolAtLocation(target)?.valueDeclaration;
    if (!field || !hasTag(field, "transient")) this.writes = true;
  }

  /** Whether what is being changed is surely not stored. */
  private changesOwn(changed: ts.Expression): boolean {
    const origins = new Set<ts.Node>();
    const isOwn = isFresh(this.context, changed, origins);
    let owner = unwrap(changed);
    while (ts.isPropertyAccessExpression(owner) || ts.isElementAccessExpression(owner))
      owner = unwrap(owner.expression);
    this.keeps ||=
      this.isThorough && [owner, ...origins].some((node) => ts.isIdentifier(node) && this.outlivesCall(node));
    return isOwn;
  }

  private outlivesCall(variable: ts.Identifier): boolean {
    const { checker } = this.context;
    const symbol = ts.isShorthandPropertyAssignment(variable.parent)
      ? checker.getShorthandAssignmentValueSymbol(variable.parent)
      : checker.getSymbolAtLocation(variable);
    return !ts.findAncestor(symbol?.valueDeclaration, (node) => node === this.root);
  }

  private read(name: string, owner: ts.Node): void {
    if (!this.getterNames.has(name)) return;
    const symbol = this.context.checker.getTypeAtLocation(owner).getNonNullableType().getProperty(name);
    for (const declaration of symbol?.declarations ?? []) {
      const candidates = [declaration, ...overridesOf(this.context, declaration, name)];
      for (const getter of candidates.filter(ts.isGetAccessorDeclaration)) this.callees.add(getter);
    }
  }

  private invoke(node: ts.CallExpression | ts.NewExpression): void {
    const constructs = ts.isNewExpression(node) || node.expression.kind === SyntaxKind.SuperKeyword;
    if (constructs) this.construct(this.context.checker.getTypeAtLocation(node.expression));
    else this.call(node.expression, node.arguments[0]);
    // A function that is handed over is taken to be called.
    for (const argument of node.arguments ?? []) {
      if (!this.writes && this.isFunctionFromElsewhere(unwrap(argument))) this.call(argument, undefined);
    }
  }

  private isFunctionFromElsewhere(argument: ts.Expression): boolean {
    const isWrittenHere = ts.isFunctionLike(argument) || ts.isLiteralExpression(argument);
    if (isWrittenHere || ts.isObjectLiteralExpression(argument) || ts.isArrayLiteralExpression(argument)) return false;
    return this.context.checker.getTypeAtLocation(argument).getNonNullableType().getCallSignatures().length > 0;
  }

  private construct(type: ts.Type): void {
    const { catalog, checker, project } = this.context;
    const symbol = type.getSymbol();
    if (project.isStandard(symbol)) return;
    const declaration = symbol?.declarations?.find(ts.isClassLike);
    const isDatabaseClass = catalog.classOf(type)?.kind === "database";
    if (declaration && !isDatabaseClass && isFromXmlPackage(project, declaration)) return;
    if (!symbol || !declaration || isDatabaseClass || declaration.getSourceFile().isDeclarationFile) {
      this.writes = true;
      return;
    }
    for (const part of constructionOf(declaration)) this.callees.add(part);
    for (const base of checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? []) this.construct(base);
  }

  private call(expression: ts.Expression, firstArgument: ts.Expression | undefined): void {
    const { context } = this;
    const callee = unwrap(expression);
    const receiver = ts.isPropertyAccessExpression(callee) ? callee.expression : undefined;
    const found = context.checker.getSymbolAtLocation(callee);
    const symbol = found && context.project.target(found);
    const declaration = symbol?.declarations?.[0];
    if (!symbol || !declaration) {
      this.writes = true;
      return;
    }
    // Whoever handed this callback over has answered for it.
    if (ts.isParameter(declaration) && declaration.parent === this.root && !receiver) return;
    const origin = context.project.originOf(declaration);
    if (origin === "standard") {
      const effect = standardEffect(symbol.name, receiver?.getText());
      const changed = effect === "receiver" ? receiver : effect === "argument" ? firstArgument : undefined;
      if (effect !== "none" && !(changed && this.changesOwn(changed))) this.writes = true;
    } else if (origin === "ozone") {
      const isReader = isFromXmlPackage(context.project, declaration) ? isXmlReader : isBuiltInReader;
      this.writes ||= !isReader(symbol.name, declaration);
      for (const override of overridesOf(context, declaration, symbol.name)) this.callees.add(override);
    } else {
      const bodies = bodiesOf(context, symbol, receiver?.kind !== SyntaxKind.SuperKeyword);
      this.writes ||= !bodies;
      for (const body of bodies ?? []) this.callees.add(body);
    }
  }
}

function assignedBy(node: ts.Node): ts.Expression | undefined {
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment ? node.left : undefined;
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const isStep = node.operator === SyntaxKind.PlusPlusToken || node.operator === SyntaxKind.MinusMinusToken;
    return isStep ? node.operand : undefined;
  }
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    return ts.isVariableDeclarationList(node.initializer) ? undefined : node.initializer;
  }
  return ts.isDeleteExpression(node) ? node.expression : undefined;
}

/** What a destructuring assignment assigns to. */
function patternTargets(pattern: ts.Node): readonly ts.Expression[] {
  if (ts.isArrayLiteralExpression(pattern)) return pattern.elements;
  if (ts.isObjectLiteralExpression(pattern)) return pattern.properties.flatMap(patternTargets);
  if (ts.isPropertyAssignment(pattern)) return [pattern.initializer];
  if (ts.isShorthandPropertyAssignment(pattern)) return [pattern.name];
  return ts.isSpreadElement(pattern) || ts.isSpreadAssignment(pattern) ? [pattern.expression] : [];
}
