import { ts } from "ts-morph";
import type { Scope } from "../../descriptor/model.js";

export type Member = ts.ClassElement | ts.ParameterDeclaration;

export function hasModifier(node: ts.Declaration, flags: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

export function scopeOf(member: ts.Declaration): Scope {
  if (hasModifier(member, ts.ModifierFlags.Private)) return "private";
  return hasModifier(member, ts.ModifierFlags.Protected) ? "protected" : "public";
}

export function isField(member: ts.Node): member is ts.PropertyDeclaration | ts.ParameterDeclaration {
  return ts.isPropertyDeclaration(member) || ts.isParameter(member);
}

export function labelOf(checker: ts.TypeChecker, owner: { readonly name: string }, member: Member): string {
  return `${owner.name}.${nameOf(checker, member) ?? member.name?.getText()}`;
}

/** In source order, with parameter properties in the place of their constructor. */
export function instanceMembersOf(declaration: ts.ClassLikeDeclaration): Member[] {
  return declaration.members.flatMap((member): Member[] => {
    if (ts.isConstructorDeclaration(member)) {
      return member.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, member));
    }
    return member.name && !hasModifier(member, ts.ModifierFlags.Static) ? [member] : [];
  });
}

/** `undefined` if it is keyed by a symbol, or by a value that is known only at run time. */
export function nameOf(checker: ts.TypeChecker, member: Member | ts.EnumMember): string | undefined {
  const { name } = member;
  if (!name) return undefined;
  if (!ts.isComputedPropertyName(name)) return "text" in name ? name.text : undefined;
  const key = checker.getTypeAtLocation(name.expression);
  return key.isStringLiteral() || key.isNumberLiteral() ? String(key.value) : undefined;
}

/** Whether `this` means something else inside it than around it. */
export function bindsThis(node: ts.Node): boolean {
  return ts.isClassLike(node) || (ts.isFunctionLike(node) && !ts.isArrowFunction(node));
}
