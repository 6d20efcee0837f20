import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { renamedFromOf } from "./annotations.js";
import type { StoredClass } from "./catalog.js";
import { hasTag } from "./comments.js";
import type { CompiledClass } from "./compiled-class.js";
import { isBuiltInError, isErrorClass } from "./error-classes.js";
import { isExposed } from "./exposure.js";
import { hasModifier, instanceMembersOf, isField, nameOf, scopeOf } from "./members.js";
import type { Field } from "./model.js";

export function readFields(context: Context, stored: StoredClass, compiled: CompiledClass | undefined): Field[] {
  const { checker, project } = context;
  checkNothingIsHidden(context, stored, compiled);
  return instanceMembersOf(stored.declaration).flatMap((declaration): Field[] => {
    if (!isField(declaration)) return [];
    const name = nameOf(checker, declaration);
    if (name === undefined || ts.isPrivateIdentifier(declaration.name) || compiled?.methods.has(name)) return [];
    if (hasModifier(declaration, ts.ModifierFlags.Abstract)) return [];
    const onlyNarrows = hasModifier(declaration, ts.ModifierFlags.Ambient) && inheritsField(stored, name);
    if (onlyNarrows) return [];
    const declared = checker.getTypeAtLocation(declaration);
    // Within a tagged error any other can be stored, though no schema describes it.
    const holdsError = isErrorClass(context, stored) && isErrorOrErrors(context, declared);
    const type = holdsError ? checker.getUnknownType() : declared;
    const compiledValue = compiled?.fields.get(name);
    // A type that was erased reads as `any`. Only the code says whether the field can start out undefined.
    const takesUndefined = isErased(declaration)
      ? compiledValue === undefined
      : project.hasStrictNulls && checker.isTypeAssignableTo(checker.getUndefinedType(), type);
    const scope = scopeOf(declaration);
    return [
      {
        name,
        declaration,
        type,
        scope: scope === "public" && !isExposed(checker, declaration) ? "protected" : scope,
        optional: declaration.questionToken !== undefined || takesUndefined,
        transient: hasTag(declaration, "transient"),
        renamedFrom: renamedFromOf(context, declaration),
        compiledValue,
      },
    ];
  });
}

/** A `.d.ts` file gives a private member no type, and shows a private method just as it shows a private field. */
export function isErased(member: ts.Node): boolean {
  const isUntyped = ts.isPropertyDeclaration(member) && !member.type && !member.initializer;
  const isPrivate = isUntyped && scopeOf(member) === "private" && !hasModifier(member, ts.ModifierFlags.Static);
  return isPrivate && member.getSourceFile().isDeclarationFile;
}

function isErrorOrErrors(context: Context, type: ts.Type): boolean {
  if (type.isUnion()) return type.types.some((each) => isErrorOrErrors(context, each));
  return isBuiltInError(context, context.checker.isArrayType(type) ? type.getNumberIndexType() : type);
}

function inheritsField(stored: StoredClass, name: string): boolean {
  const inherited = stored.baseType?.getProperty(name)?.valueDeclaration;
  return inherited !== undefined && !hasModifier(inherited, ts.ModifierFlags.Abstract);
}

function checkNothingIsHidden(
  { diagnostics }: Context,
  stored: StoredClass,
  compiled: CompiledClass | undefined,
): void {
  const { declaration, name, type } = stored;
  if (!compiled && declaration.members.some(isErased)) {
    diagnostics.report(
      "unsupportedClass",
      declaration.name,
      `The declaration of ${name} does not show which private members are fields, and its code was not found.`,
      "Publish the class without minifying it, or make those members protected.",
    );
  }
  for (const field of compiled?.fields.keys() ?? []) {
    if (type.getProperties().some((each) => each.name === field)) continue;
    diagnostics.report(
      "undeclaredField",
      declaration.name,
      `The code of ${name} has the field ${field}, but its declaration does not.`,
      "Declare it in the package. With stripInternal, take @internal off the field.",
    );
  }
}
