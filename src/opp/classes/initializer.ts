import { ts } from "ts-morph";
import type { Context } from "../context.js";
import type { Export } from "../project/exports.js";
import { constantText } from "./compiled-class.js";
import { bindsThis, scopeOf } from "./members.js";
import type { Field } from "./model.js";

/** An initializer's text, with holes where the names of another module must be filled in. */
export type Initializer = readonly InitializerPart[];
export type InitializerPart =
  string | { readonly global: string } | { readonly import: Export; readonly as: string } | { readonly owner: true };

/** What stands for `this` in a moved initializer. */
export const OWNER = "$this";

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly parts: readonly InitializerPart[];
}

/** Globals to the compiler, but different in each module. */
const MODULE_VARIABLES = new Set(["require", "module", "exports", "__dirname", "__filename", "arguments"]);

/**
 * `undefined` if the field has none, or if it needs `this`, a constructor parameter or a name that is not exported.
 * A transient field may keep `this` for later, since that reads nothing of an object that is still being loaded.
 */
export function readInitializer(context: Context, field: Field): Initializer | undefined {
  const root = field.declaration.initializer;
  if (!root) {
    const text = constantText(field.compiledValue);
    return text
      ?.split(/(?<=\bnew )(Map|Set|Date)(?=\(\)$)/)
      .map((part, index) => (index % 2 ? { global: part } : part));
  }
  const mover = new Mover(
    context,
    root,
    field.declaration.type !== undefined,
    field.transient ? keptForLater(context, root) : [],
  );
  if (!mover.isMovable) return undefined;
  const { text } = root.getSourceFile();
  const parts: InitializerPart[] = [];
  let position = root.getStart();
  for (const edit of mover.edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
    parts.push(text.slice(position, edit.start), ...edit.parts);
    position = edit.end;
  }
  return [...parts, text.slice(position, root.end)];
}

/** The arrow functions and bound methods that an expression only holds, and so cannot call. */
function keptForLater(context: Context, node: ts.Node): ts.Node[] {
  const within = (parts: readonly ts.Node[]): ts.Node[] => parts.flatMap((part) => keptForLater(context, part));
  if (ts.isParenthesizedExpression(node) || ts.isAssertionExpression(node)) return within([node.expression]);
  if (ts.isArrayLiteralExpression(node)) return within(node.elements);
  if (ts.isObjectLiteralExpression(node)) return within(node.properties);
  if (ts.isPropertyAssignment(node)) return within([node.initializer]);
  const isBound = ts.isCallExpression(node) && /^this\.[\w$]+\.bind\(this\)$/.test(node.getText());
  const method = isBound && ts.isPropertyAccessExpression(node.expression) && node.expression.expression;
  const isMethod = method && (context.checker.getSymbolAtLocation(method)?.flags ?? 0) & ts.SymbolFlags.Method;
  return isMethod || ts.isArrowFunction(node) ? [node] : [];
}

/** Finds the edits that let an expression mean the same, and compile, outside its class and module. */
class Mover {
  isMovable = true;
  readonly edits: Edit[] = [];

  constructor(
    private readonly context: Context,
    private readonly root: ts.Expression,
    private readonly isAnnotated: boolean,
    private readonly mayUseThis: readonly ts.Node[],
  ) {
    this.visit(root);
  }

  private visit(node: ts.Node): void {
    if (this.isKeptThis(node)) this.replace(node, { owner: true });
    else if (this.isTiedToItsPlace(node)) this.isMovable = false;
    else if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) this.moveType(node);
    else if (ts.isIdentifier(node)) this.moveName(node);
    else if (ts.isPropertyAccessExpression(node)) this.moveAccess(node);
    else {
      if (ts.isParameter(node) && !node.type && (this.isAnnotated || this.isKept(node))) this.annotate(node);
      ts.forEachChild(node, (child) => this.visit(child));
    }
  }

  private isKeptThis(node: ts.Node): boolean {
    if (node.kind !== ts.SyntaxKind.ThisKeyword || !this.isTiedToItsPlace(node)) return false;
    // Private members can be reached from outside only by brackets.
    const isTakenApart = ts.isVariableDeclaration(node.parent);
    return !isTakenApart && this.isKept(node);
  }

  private isKept(node: ts.Node): boolean {
    return ts.findAncestor(node, (each) => this.mayUseThis.includes(each)) !== undefined;
  }

  private isTiedToItsPlace(node: ts.Node): boolean {
    if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) {
      return !this.isInside(ts.findAncestor(node, bindsThis));
    }
    return ts.isMetaProperty(node) || ts.isPrivateIdentifier(node) || node.kind === ts.SyntaxKind.ImportKeyword;
  }

  /** Types mean nothing at run time, so one that cannot be named there need not keep the initializer out. */
  private moveType(node: ts.TypeNode): void {
    const hasName = (each: ts.Node): boolean | undefined =>
      ts.isEntityName(each) || ts.isImportTypeNode(each) || ts.isThisTypeNode(each) || ts.forEachChild(each, hasName);
    if (!ts.isConstTypeReference(node) && hasName(node)) this.replace(node, "any");
  }

  /** The field's annotation gave this parameter its type, or something that is `any` once it is moved. */
  private annotate(parameter: ts.ParameterDeclaration): void {
    if (parameter.initializer) return;
    const type = parameter.dotDotDotToken ? ": any[]" : ": any";
    const isBare = ts.isArrowFunction(parameter.parent) && !parameter.parent.getChildren().some(isOpenParenthesis);
    if (isBare) this.edits.push({ start: parameter.getStart(), end: parameter.getStart(), parts: ["("] });
    this.edits.push({ start: parameter.end, end: parameter.end, parts: [isBare ? `${type})` : type] });
  }

  /** The compiler lets brackets reach a private static member from outside. */
  private moveAccess(node: ts.PropertyAccessExpression): void {
    this.visit(node.expression);
    if (ts.isPrivateIdentifier(node.name)) this.isMovable = false;
    const member = this.context.checker.getSymbolAtLocation(node)?.valueDeclaration;
    if (!member || scopeOf(member) === "public") return;
    const access = `${node.questionDotToken ? "?." : ""}[${JSON.stringify(node.name.text)}]`;
    this.edits.push({ start: node.expression.end, end: node.end, parts: [access] });
  }

  private moveName(node: ts.Identifier): void {
    const { checker, exports, project } = this.context;
    const { parent, text } = node;
    const isShorthand = ts.isShorthandPropertyAssignment(parent) && parent.name === node;
    const isKey = ["name", "propertyName", "label"].some((slot) => Reflect.get(parent, slot) === node);
    if ((isKey && !isShorthand) || text === "undefined" || text === "globalThis") return;
    const symbol = checker.resolveName(text, node, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, false);
    const declaration = symbol?.declarations?.[0];
    if (this.isInside(declaration)) return;
    const key = isShorthand ? `${text}: ` : "";
    const isImported = symbol && declaration && symbol.flags & ts.SymbolFlags.Alias;
    const source = isImported ? exports.repeat(declaration) : symbol && exports.find(project.target(symbol));
    if (symbol && exports.isGlobal(symbol) && !MODULE_VARIABLES.has(text)) this.replace(node, key, { global: text });
    else if (source) this.replace(node, key, { import: source, as: text });
    else this.isMovable = false;
  }

  private isInside(node: ts.Node | undefined): boolean {
    return ts.findAncestor(node, (each) => each === this.root) !== undefined;
  }

  private replace(node: ts.Node, ...parts: InitializerPart[]): void {
    this.edits.push({ start: node.getStart(), end: node.end, parts });
  }
}

function isOpenParenthesis(node: ts.Node): boolean {
  return node.kind === ts.SyntaxKind.OpenParenToken;
}
