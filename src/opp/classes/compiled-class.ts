import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { findCompiledClass } from "../project/compiled-code.js";
import type { StoredClass } from "./catalog.js";
import { bindsThis, hasModifier } from "./members.js";

/** What a class's `.d.ts` file hides and its JavaScript shows. */
export interface CompiledClass {
  readonly methods: ReadonlySet<string>;
  /** Every field that the code declares or assigns, with what construction first gives it. */
  readonly fields: ReadonlyMap<string, ts.Expression | undefined>;
  readonly schemaVersion: ts.Expression | undefined;
  readonly file: ts.SourceFile;
}

/** `undefined` for a class that has its source here, or whose code cannot be found. */
export function readCompiledClass({ project }: Context, { declaration, name }: StoredClass): CompiledClass | undefined {
  const declared = declaration.getSourceFile();
  const node = declared.isDeclarationFile && findCompiledClass(project.system, declared, name);
  if (!node) return undefined;
  const methods = new Set<string>();
  const fields = new Map<string, ts.Expression | undefined>();
  const statics = new Map(assignmentsIn(node.getSourceFile(), [name, `_${name}`]));
  for (const member of node.members) {
    const isStatic = ts.isClassStaticBlockDeclaration(member) || hasModifier(member, ts.ModifierFlags.Static);
    const key = member.name && (ts.isIdentifier(member.name) || ts.isStringLiteral(member.name)) && member.name.text;
    const target = isStatic ? statics : fields;
    if (key && ts.isPropertyDeclaration(member)) target.set(key, member.initializer ?? target.get(key));
    else if (key && !isStatic) methods.add(key);
    const constructs = isStatic || ts.isConstructorDeclaration(member);
    for (const [field, value] of assignmentsIn(member, ["this"])) {
      target.set(field, target.get(field) ?? (constructs ? value : undefined));
    }
  }
  return { methods, fields, schemaVersion: statics.get("schemaVersion"), file: node.getSourceFile() };
}

/** The text of a compiled initializer, if it is made of literals and empty standard containers. */
export function constantText(expression: ts.Expression | undefined): string | undefined {
  const isConstant = (node: ts.Node): boolean => {
    if (ts.isArrayLiteralExpression(node)) return node.elements.every(isConstant);
    if (ts.isObjectLiteralExpression(node)) return node.properties.every(isConstant);
    if (ts.isPropertyAssignment(node)) return !ts.isComputedPropertyName(node.name) && isConstant(node.initializer);
    if (ts.isPrefixUnaryExpression(node)) return isConstant(node.operand);
    return ts.isLiteralExpression(node) || /^(?:true|false|null|new (?:Map|Set|Date)\(\))$/.test(node.getText());
  };
  return expression && isConstant(expression) ? expression.getText() : undefined;
}

/** Each `owner.name = value`, and the calls that compilers write for `name = value` on an older target. */
export function assignmentsIn(root: ts.Node, owners: readonly string[]): [string, ts.Expression | undefined][] {
  const found: [string, ts.Expression | undefined][] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
      const { left, right } = node;
      const isOwn = ts.isPropertyAccessExpression(left) && ts.isIdentifier(left.name);
      if (isOwn && owners.includes(left.expression.getText())) found.push([left.name.text, unlessVoid(right)]);
    } else if (ts.isCallExpression(node) && /(?:defineProperty|publicField)$/.test(node.expression.getText())) {
      const [owner, key, given] = node.arguments;
      const isDescriptor = node.expression.getText() === "Object.defineProperty";
      if (owner && owners.includes(owner.getText()) && key && ts.isStringLiteral(key)) {
        found.push([key.text, unlessVoid(isDescriptor && given ? describedValue(given) : given)]);
      }
    }
    if (node === root || !bindsThis(node)) ts.forEachChild(node, visit);
  };
  visit(root);
  return found;
}

function describedValue(descriptor: ts.Expression): ts.Expression | undefined {
  const properties = ts.isObjectLiteralExpression(descriptor)
    ? descriptor.properties.filter(ts.isPropertyAssignment)
    : [];
  return properties.find(({ name }) => name.getText() === "value")?.initializer;
}

function unlessVoid(expression: ts.Expression | undefined): ts.Expression | undefined {
  return expression && ts.isVoidExpression(expression) ? undefined : expression;
}
