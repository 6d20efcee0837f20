import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { DATABASE_ONLY } from "./exposure.js";
import { reportAsync } from "./member-rules.js";
import { hasModifier } from "./members.js";
import type { Overload, ReadClass } from "./model.js";

/** A place where a class stores or sends values of some type. */
export interface Use {
  readonly type: ts.Type;
  readonly at: ts.Node;
  /** The start of a path to what is wrong. */
  readonly label: string;
  readonly role: "field" | "parameter" | "result" | "base";
  readonly reachesClients: boolean;
}

export function usesOf(read: ReadClass): Use[] {
  const uses: Use[] = [];
  const addParameters = (owner: string, { parameters }: Overload): void => {
    for (const { type, declaration, name } of parameters) {
      uses.push({ type, at: declaration.name, label: `${owner}: ${name}`, role: "parameter", reachesClients: true });
    }
  };
  // A mixin has a diagnostic of its own.
  if (read.base && read.baseType && !read.baseType.isIntersection()) {
    const at = read.declaration.name ?? read.declaration;
    uses.push({
      type: read.baseType,
      at,
      label: read.name,
      role: "base",
      reachesClients: true,
    });
  }
  for (const { type, declaration, name, scope, transient } of read.fields) {
    const reachesClients = scope === "public" || read.kind === "value";
    if (!transient)
      uses.push({ type, at: declaration.name, label: `${read.name}.${name}`, role: "field", reachesClients });
  }
  for (const overload of read.constructors) addParameters(`new ${read.name}()`, overload);
  for (const { name, overloads } of read.methods) {
    const label = `${read.name}.${name}()`;
    for (const overload of overloads) {
      addParameters(label, overload);
      const { result: type, declaration } = overload;
      // These already have a diagnostic of their own.
      if (hasModifier(declaration, ts.ModifierFlags.Async) || isGenerator(declaration)) continue;
      uses.push({ type, at: declaration.name ?? declaration, label, role: "result", reachesClients: true });
    }
  }
  return uses;
}

export function checkUse(context: Context, use: Use): void {
  const { diagnostics, project } = context;
  if (project.originOf(use.at) === "ozone") return;
  const { refusals, unresolved } = context.contents.of(use.type);
  const symbol = use.type.getSymbol();
  if (use.role === "result" && project.isStandard(symbol) && /^Promise(?:Like)?$/.test(symbol?.name ?? "")) {
    reportAsync(context, use.at, use.label.slice(0, -2));
    return;
  }
  const isStored = use.role === "field" || use.role === "base";
  for (const { path, what, fix } of refusals) {
    const message = `${use.label}${path} is ${what}, which cannot be ${isStored ? "stored" : "sent"}.`;
    diagnostics.report(isStored ? "unstorable" : "unsendable", use.at, message, fixFor(use, fix));
  }
  for (const path of unresolved) {
    diagnostics.report(
      "unresolvedType",
      use.at,
      `The type of ${use.label}${path} cannot be resolved, and is treated as any.`,
      "Correct the import, or install the missing types (for Node's: npm install --save-dev @types/node).",
    );
  }
}

function fixFor({ role, at }: Use, fix: string): string {
  if (role === "base") return `${fix}.`;
  if (role !== "field") return `${fix}, or tag the member @${DATABASE_ONLY} if no client calls it.`;
  const isArrowMethod = ts.isPropertyDeclaration(at.parent) && ts.isFunctionLike(at.parent.initializer);
  const isAsync = isArrowMethod && hasModifier(at.parent.initializer as ts.ArrowFunction, ts.ModifierFlags.Async);
  return `${isArrowMethod ? `Write it as a ${isAsync ? "synchronous " : ""}method` : fix}, or tag the field @transient.`;
}

function isGenerator(declaration: ts.SignatureDeclaration): boolean {
  return ts.isMethodDeclaration(declaration) && declaration.asteriskToken !== undefined;
}
