import { ts } from "ts-morph";
import type { Context } from "../context.js";
import type { Model } from "./index.js";
import { readInitializer } from "./initializer.js";
import type { Field, ReadClass } from "./model.js";

/** Warns of each transient field that has a value in a new object, and would be `undefined` in a loaded or sent one. */
export function warnOfLostTransients(context: Context, model: Model): void {
  for (const read of [...model.classes, ...model.values]) {
    if (context.project.originOf(read.declaration) !== "user") continue;
    for (const field of read.fields.filter(({ transient }) => transient)) {
      const loss = lossOf(context, model, read, field);
      if (!loss) continue;
      const message = `${read.name}.${field.name} is @transient, and will be undefined ${loss}.`;
      const fix =
        read.kind === "database"
          ? "Assign it in onActivate(), which runs after construction and after each load, or make it a method or a getter."
          : "Make it a method or a getter, or make it optional and fill it on first use.";
      context.diagnostics.report("lostTransient", field.declaration.name, message, fix);
    }
  }
}

function lossOf(context: Context, model: Model, read: ReadClass, field: Field): string | undefined {
  if (readInitializer(context, field)) {
    return model.clientValues.includes(read) && !field.optional ? "on a client, which runs no initializers" : undefined;
  }
  const { declaration } = field;
  const assigners = read.declaration.members.filter((member) => assigns(member, field.name));
  const hooks = read.type.getProperty("onActivate")?.declarations ?? [];
  const hasHook = read.kind === "database" && hooks.some((hook) => context.project.originOf(hook) !== "ozone");
  if (hasHook && assigners.some(ts.isMethodDeclaration)) return undefined;
  if (declaration.initializer) {
    return "after a load, since its initializer needs `this`, the constructor or a name that is not exported";
  }
  const isConstructed = ts.isParameter(declaration) || assigners.some(ts.isConstructorDeclaration);
  return isConstructed && !field.optional ? "after a load, which runs no constructor" : undefined;
}

function assigns(node: ts.Node, name: string): boolean {
  const target = ts.isBinaryExpression(node) && isAssignment(node.operatorToken) ? node.left : undefined;
  const isOwn = target && ts.isPropertyAccessExpression(target) && target.expression.kind === ts.SyntaxKind.ThisKeyword;
  return (isOwn && target.name.text === name) || (ts.forEachChild(node, (child) => assigns(child, name)) ?? false);
}

function isAssignment({ kind }: ts.Node): boolean {
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}
