import { ts } from "ts-morph";
import { COLLECTION_CLASSES } from "../../collections/index.js";
import { STORED_PREFIX } from "../../xml/stored-names.js";
import type { Context } from "../context.js";
import { displayPath } from "../diagnostics.js";
import type { Project } from "../project/index.js";
import { extendsClauseOf, ROOT_CLASS } from "./catalog.js";
import { isBuiltInError } from "./error-classes.js";
import type { ReadClass } from "./model.js";
import { classNameOf, type Remedy, remedyFor } from "./plain-classes.js";

/** Reports a class that generated code could not import or describe. */
export function checkDeclaration(context: Context, read: ReadClass): void {
  const { diagnostics, project } = context;
  const { declaration, name, kind, base, baseType } = read;
  const at = declaration.name ?? declaration;
  const parent = extendsClauseOf(declaration);
  if (!ts.isClassDeclaration(declaration) || !declaration.name) {
    const message = `A ${kind} class must be a declaration with a name, because it is stored under that name.`;
    diagnostics.report("unsupportedClass", at, message, "Write it as: export class Name …");
  } else if (!read.source && project.originOf(declaration) === "package") {
    const message = `${name} is not exported by any package that your sources import, so the database could not load it.`;
    const fix = `Have its package export it, and import that package beside your classes: import type { ${name} } from "…"`;
    diagnostics.report("notExported", at, message, fix);
  } else if (!read.source) {
    const message = `${name} is not exported, so the database could not load it.`;
    diagnostics.report("notExported", at, message, `Write "export class ${name}" at the top level of its module.`);
  } else if (base?.isXml) {
    const message = `${name} extends the DOM's ${base.symbol.name}, but a document makes its own nodes and clones.`;
    diagnostics.report("unsupportedClass", parent, message, "Extend OzoneObject, and hold the node in a field.");
  } else if (baseType?.isIntersection()) {
    const message = `${name} extends a mixin, whose fields belong to no class that can be stored.`;
    diagnostics.report("unsupportedClass", parent, message, "Extend a declared class.");
  } else if (parent && !base && !isBuiltInError(context, baseType)) {
    const message = `The value class ${name} extends ${parent.expression.getText()}, which is not a value class.`;
    const fix = project.isStandard(baseType?.getSymbol())
      ? "Keep its data in fields instead: the inner state of a built-in object cannot be restored."
      : fixForPlainBase(project, read);
    diagnostics.report("unsupportedClass", parent, message, fix);
  }
}

/** What it takes to make a value class of the user's own class that `read` extends, if that is a plain one. */
export function remedyForBase(project: Project, { base, baseType }: ReadClass): Remedy | undefined {
  const symbol = base ? undefined : baseType?.getSymbol();
  const declaration = symbol?.declarations?.find(ts.isClassDeclaration);
  return symbol && declaration && project.originOf(declaration) === "user" ? remedyFor(project, symbol) : undefined;
}

function fixForPlainBase(project: Project, read: ReadClass): string {
  const remedy = remedyForBase(project, read);
  if (!remedy) return "Keep its data in fields instead of extending it.";
  const [root] = remedy.untagged;
  return root ? `Tag the base class ${classNameOf(root)} @value too, or do not extend it.` : `${remedy.fix}.`;
}

export function warnOfUndecided({ catalog, diagnostics }: Context): void {
  for (const parent of catalog.undecided.flatMap((declaration) => extendsClauseOf(declaration) ?? [])) {
    const message = `${parent.expression.getText()} cannot be resolved, so its subclass is not taken for a database class.`;
    diagnostics.report(
      "unresolvedType",
      parent,
      message,
      "Correct the import, or install the package that it is from.",
    );
  }
}

export function checkNamesAreUnique(context: Context, all: readonly ReadClass[]): void {
  const owners = new Map<string, ReadClass>();
  for (const read of all) {
    const at = read.declaration.name;
    if (!at) continue;
    // Descriptors are files named after classes, and many file systems ignore case.
    const owner = owners.get(read.name.toLowerCase());
    if (owner) {
      const place = displayPath(owner.declaration.getSourceFile().fileName);
      const message = `${read.name} has the same name as ${owner.name} in ${place}, and classes are stored by name.`;
      context.diagnostics.report("duplicateName", at, message, "Rename one of them.");
    } else if (isBuiltInName(context, read.name)) {
      context.diagnostics.report("duplicateName", at, `${read.name} is the name of a built-in class.`, "Rename it.");
    } else if (read.name.startsWith(STORED_PREFIX)) {
      const message = `${read.name} starts with ${STORED_PREFIX}, which is kept for the stored names of the DOM's classes.`;
      context.diagnostics.report("duplicateName", at, message, "Rename it.");
    } else if (read.name.startsWith("$")) {
      const message = `${read.name} starts with $, which is kept for the stored names of built-in classes.`;
      context.diagnostics.report("duplicateName", at, message, "Rename it.");
    } else owners.set(read.name.toLowerCase(), read);
  }
}

export function isBuiltInName({ exports }: Context, name: string): boolean {
  return (
    name === ROOT_CLASS || COLLECTION_CLASSES.some((each) => each.name === name) || exports.isBuiltInClassName(name)
  );
}
