import { ts } from "ts-morph";
import type { Context } from "../context.js";
import type { StoredClass } from "./catalog.js";
import { tagValues } from "./comments.js";
import type { CompiledClass } from "./compiled-class.js";
import { hasModifier } from "./members.js";

export function renamedFromOf(context: Context, declaration: ts.NamedDeclaration): string[] {
  const names = tagValues(declaration, "renamedFrom");
  if (names.includes("")) {
    const fix = "Write the earlier name after it, as in: @renamedFrom oldName";
    context.diagnostics.report("badAnnotation", declaration.name, "@renamedFrom gives no name.", fix);
  }
  return [...new Set(names)];
}

export function schemaVersionOf(
  context: Context,
  stored: StoredClass,
  compiled: CompiledClass | undefined,
): number | undefined {
  const member = stored.declaration.members.find(
    (each) => hasModifier(each, ts.ModifierFlags.Static) && each.name?.getText() === "schemaVersion",
  );
  if (!member) return undefined;
  const initializer = ts.isPropertyDeclaration(member) ? member.initializer : undefined;
  const type = context.checker.getTypeAtLocation(initializer ?? member);
  const version = type.isNumberLiteral() ? type.value : Number(compiled?.schemaVersion?.getText());
  if (Number.isSafeInteger(version) && version >= 1) return version;
  context.diagnostics.report(
    "badAnnotation",
    member.name,
    `${stored.name}.schemaVersion is not a constant whole number of 1 or more.`,
    "Give it a number, as in: static schemaVersion = 2",
  );
  return undefined;
}
