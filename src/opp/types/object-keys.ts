/** What the compiler knows of an object type's keys beyond their names. Its public interface does not show this. */
import { ts } from "ts-morph";

interface Links {
  readonly nameType?: ts.Type;
  readonly keyType?: ts.Type;
  readonly syntheticOrigin?: ts.Symbol;
}

/** The members of numeric enums that name its properties: in `Record<Size, T>`, a mapped type, or `[Size.Large]: T`. */
export function enumKeysOf(checker: ts.TypeChecker, type: ts.Type): ts.Type[] {
  const sourcesOf = (property: ts.Symbol | undefined): ts.Type[] => {
    if (property === undefined) return [];
    const { nameType, keyType, syntheticOrigin }: Links = (property as { links?: Links }).links ?? {};
    const name = property.valueDeclaration && ts.getNameOfDeclaration(property.valueDeclaration);
    const computed = name && ts.isComputedPropertyName(name) ? checker.getTypeAtLocation(name.expression) : undefined;
    return [...[nameType, keyType, computed].filter((each) => each !== undefined), ...sourcesOf(syntheticOrigin)];
  };
  // An intersection's property forgets how its parts were named.
  return partsOf(type)
    .flatMap((part) => checker.getPropertiesOfType(part).flatMap(sourcesOf))
    .filter((key) => key.flags & ts.TypeFlags.EnumLiteral && key.isNumberLiteral());
}

/** Whether it has keys that a schema cannot list: those of a pattern, or of a type parameter, as `Partial<T>` has. */
export function hasUnlistedKeys(checker: ts.TypeChecker, type: ts.Type): boolean {
  const isListed = ({ keyType }: ts.IndexInfo): boolean =>
    (keyType.flags & (ts.TypeFlags.String | ts.TypeFlags.Number | ts.TypeFlags.ESSymbol)) !== 0;
  if (!checker.getIndexInfosOfType(type).every(isListed)) return true;
  return partsOf(type).some((part) => {
    const { constraintType: keys } = part as { constraintType?: ts.Type };
    const all = keys?.isUnionOrIntersection() ? keys.types : keys ? [keys] : [];
    return all.some(({ flags }) => flags & (ts.TypeFlags.InstantiableNonPrimitive | ts.TypeFlags.Index));
  });
}

function partsOf(type: ts.Type): readonly ts.Type[] {
  return type.isIntersection() ? type.types : [type];
}
