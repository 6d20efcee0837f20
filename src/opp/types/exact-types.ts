/** The types of a class's stored fields as that class has them, with what `extends` clauses give to its ancestors. */
import { isDeepStrictEqual } from "node:util";
import { ts } from "ts-morph";
import type { ExactType } from "../../descriptor/model.js";
import { builtInAncestorOf, type StoredClass } from "../classes/catalog.js";
import type { ReadClass } from "../classes/model.js";
import type { Context } from "../context.js";
import { schemaOf } from "./schemas.js";

/** For each type parameter of a collection, the list of its nodes that holds such values. */
const ENTRY_LISTS: Readonly<Record<string, readonly string[]>> = {
  OzoneList: ["$values"],
  OzoneTreeSet: ["$keys"],
  OzoneTreeMap: ["$keys", "$values"],
};

/** @param lineage The class's own ancestors, base first, and then the class. */
export function exactTypesOf(context: Context, lineage: readonly ReadClass[]): ExactType[] {
  const read = lineage.at(-1) as ReadClass;
  const fields = new Map(lineage.flatMap((owner) => owner.fields.map((field) => [field.name, field])));
  const ofFields = [...fields.values()].flatMap((field) => {
    const property = read.type.getProperties().find(({ name }) => name === field.name);
    if (field.transient || !property) return [];
    const isAsDeclared =
      property.valueDeclaration === field.declaration && !isOfGenericAncestor(read, field.declaration);
    const type = isAsDeclared ? field.type : context.checker.getTypeOfSymbol(property);
    const schema = schemaOf(context, type, { exact: true });
    // `extends Box<unknown>` is listed too, or a later `Box<string>` could not be told from one that was never known.
    const isGiven = !isAsDeclared && context.contents.of(field.type).typeParameters.size > 0;
    return isGiven || !isDeepStrictEqual(schema, schemaOf(context, field.type)) ? { name: field.name, schema } : [];
  });
  return [...entryTypesOf(context, read), ...ofFields];
}

function isOfGenericAncestor(read: ReadClass, declaration: ts.Node): boolean {
  const owner = ts.findAncestor(declaration, ts.isClassLike);
  return owner !== read.declaration && owner?.typeParameters !== undefined;
}

function entryTypesOf(context: Context, read: ReadClass): ExactType[] {
  const collection = builtInAncestorOf(read);
  if (!collection) return [];
  return (collection.type.typeParameters ?? []).flatMap((parameter, position) => {
    const name = ENTRY_LISTS[collection.name]?.[position];
    const type = typeArgumentFor(context.checker, parameter, collection, read);
    return name && type ? { name, schema: schemaOf(context, type, { exact: true }) } : [];
  });
}

/** The compiler fills in a distant ancestor's type parameter only in members, so this looks at a method that takes one. */
function typeArgumentFor(
  checker: ts.TypeChecker,
  parameter: ts.Type,
  ancestor: StoredClass,
  heir: StoredClass,
): ts.Type | undefined {
  const parameterTypes = (method: ts.Symbol): ts.Type[] =>
    checker
      .getTypeOfSymbol(method)
      .getCallSignatures()
      .flatMap(({ parameters }) => parameters.map((each) => checker.getTypeOfSymbol(each)));
  const takers = ancestor.type.getProperties().flatMap((method) => {
    const [position, own] = [parameterTypes(method).indexOf(parameter), heir.type.getProperty(method.name)];
    const type = own && parameterTypes(own)[position];
    return type ? { type, isInherited: own.valueDeclaration === method.valueDeclaration } : [];
  });
  // An override may take more than the collection holds.
  return (takers.find(({ isInherited }) => isInherited) ?? takers[0])?.type;
}
