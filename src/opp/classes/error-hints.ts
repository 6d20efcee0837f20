/** Warns of errors that would reach a client without their class. */
import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { displayPath } from "../diagnostics.js";
import { databaseImportChain } from "./client-imports.js";
import { isBuiltInError, isErrorClass } from "./error-classes.js";
import type { Model } from "./index.js";

export function hintAtErrors(context: Context, model: Model): void {
  for (const value of model.values) {
    if (!isErrorClass(context, value) || model.clientValues.includes(value)) continue;
    const files = databaseImportChain(context, value.declaration.getSourceFile(), model.classes)?.map((file) =>
      displayPath(file.fileName),
    );
    context.diagnostics.report(
      "errorLosesClass",
      value.declaration.name,
      `Loading ${value.name} loads a database class (${files?.join(" -> ")}), so proxies.ts leaves it out. ` +
        "It arrives with its class only in a program that imports classes.ts, as an embedded one does.",
      "For remote clients, move it to a module that loads no database class.",
    );
  }
  // Following calls takes the checker a while, and most programs have no error class.
  if (!context.project.userFiles.some(({ text }) => /\bextends\s+[\w.]*Error\b/.test(text))) return;
  for (const type of typesThrownIn(context, model)) hintAtUntagged(context, type);
}

/** In the stored classes, and in the program's own functions that they call. */
function typesThrownIn({ checker, project }: Context, model: Model): Set<ts.Type> {
  const thrown = new Set<ts.Type>();
  const reached = new Set<ts.Node>([...model.classes, ...model.values].map(({ declaration }) => declaration));
  function visit(node: ts.Node): void {
    if (ts.isThrowStatement(node)) {
      const type = checker.getTypeAtLocation(node.expression);
      for (const each of type.isUnion() ? type.types : [type]) thrown.add(each);
    } else if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const callee = checker.getResolvedSignature(node)?.declaration;
      if (callee && project.originOf(callee) === "user") reached.add(callee);
    }
    ts.forEachChild(node, visit);
  }
  for (const node of reached) visit(node);
  return thrown;
}

function hintAtUntagged(context: Context, type: ts.Type): void {
  const { catalog, checker, diagnostics, project } = context;
  if (catalog.classOf(type)) return;
  const lineage: ts.ClassDeclaration[] = [];
  for (let link: ts.Type | undefined = type; !isBuiltInError(context, link); ) {
    const symbol: ts.Symbol | undefined = link?.getSymbol();
    const declaration = symbol?.declarations?.find(ts.isClassDeclaration);
    // A class of another package cannot be tagged, and nor can one that extends it.
    if (!symbol || !declaration?.name || project.originOf(declaration) !== "user") return;
    lineage.push(declaration);
    link = checker.getBaseTypes(checker.getDeclaredTypeOfSymbol(symbol) as ts.InterfaceType)[0];
  }
  const [own, base] = [lineage[0]?.name, lineage.at(-1)?.name];
  if (!own || !base) return;
  diagnostics.report(
    "errorLosesClass",
    own,
    `${own.text} is thrown in the database, and arrives as a built-in error, so instanceof ${own.text} is false.`,
    own === base
      ? `Export ${own.text}, and tag it /** @value */.`
      : `Tag its base class ${base.text} /** @value */, and export that and its subclasses.`,
  );
}
