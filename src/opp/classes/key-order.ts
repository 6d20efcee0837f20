import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { definesFields } from "../project/config.js";
import { assignmentsIn } from "./compiled-class.js";
import { hasModifier } from "./members.js";
import type { Field, ReadClass } from "./model.js";

/** The names of a class's own fields in the order that its constructor makes them, unless that is how they are declared. */
export function keyOrderOf({ project }: Context, { declaration, fields }: ReadClass): string[] | undefined {
  if (declaration.getSourceFile().isDeclarationFile) return undefined;
  const isMade = ({ declaration: field }: Field): boolean =>
    field.initializer !== undefined ||
    (definesFields(project.config.options) && !hasModifier(field, ts.ModifierFlags.Ambient));
  const names = (chosen: readonly Field[]): string[] => chosen.map(({ name }) => name);
  const declared = names(fields);
  const assigned = declaration.members
    .filter(ts.isConstructorDeclaration)
    .flatMap((each) => assignmentsIn(each, ["this"]).map(([name]) => name));
  const order = new Set([
    ...names(fields.filter((field) => ts.isParameter(field.declaration))),
    ...names(fields.filter(isMade)),
    ...assigned.filter((name) => declared.includes(name)),
    ...declared,
  ]);
  return [...order].every((name, index) => name === declared[index]) ? undefined : [...order];
}
