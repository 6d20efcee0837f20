/** A client loads the modules of the value classes that it sees, so those must load no database class. */
import { ts } from "ts-morph";
import type { Context } from "../context.js";
import { displayPath } from "../diagnostics.js";
import { findImportChain, linksOf, valuesImportedBy } from "../project/run-time-imports.js";
import type { ReadClass } from "./model.js";

/** The imports by which a module loads one of the database classes, if it does. */
export function databaseImportChain(
  { project }: Context,
  start: ts.SourceFile,
  classes: readonly ReadClass[],
): ts.SourceFile[] | undefined {
  return findImportChain(project, start, (file) => classes.some((each) => each.declaration.getSourceFile() === file));
}

export function reportLoadsDatabase(
  context: Context,
  value: ReadClass,
  chain: readonly ts.SourceFile[],
  classes: readonly ReadClass[],
): void {
  const files = chain.map((file) => displayPath(file.fileName)).join(" -> ");
  context.diagnostics.report(
    "valueLoadsDatabase",
    value.declaration.name,
    `Clients see the value class ${value.name}, but loading it loads a database class (${files}).`,
    chain.length > 1 ? editsFor(context, value, classes).join(" ") : "Move it to a module of its own.",
  );
}

/** Every edit that it takes, in the value's module and in those that it really needs. */
function editsFor(context: Context, value: ReadClass, classes: readonly ReadClass[]): string[] {
  const edits = new Set<string>();
  const needed = new Set([value.declaration.getSourceFile()]);
  for (const file of needed) {
    const place = displayPath(file.fileName);
    for (const { statement, target } of linksOf(context.project, file)) {
      if (!databaseImportChain(context, target, classes)) continue;
      const from = statement.moduleSpecifier?.getText();
      const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
      const used = clause ? valuesImportedBy(context.project, clause) : [];
      if (!clause) edits.add(`Move the line that loads ${from} out of ${place}.`);
      else if (used.length === 0) edits.add(`In ${place}, use "import type" for ${from}.`);
      for (const symbol of used) {
        const declaration = symbol.valueDeclaration;
        const home = declaration?.getSourceFile() ?? target;
        const name = ts.getNameOfDeclaration(declaration)?.getText() ?? symbol.name;
        if (classes.some((each) => each.symbol === symbol)) {
          edits.add(`Move the code that uses ${name} out of ${place}, and use "import type" for it there.`);
        } else if (databaseImportChain(context, home, classes)?.length === 1) {
          edits.add(`Move ${name} to a module of its own, and import it from there in ${place}.`);
        } else {
          needed.add(home);
          if (home === target) continue;
          edits.add(`In ${place}, import ${name} straight from ${displayPath(home.fileName)}.`);
          edits.add(`Use "import type" for any types that ${place} still takes from ${from}.`);
        }
      }
    }
  }
  const isLast = (edit: string): number => Number(edit.startsWith("Use"));
  return [...edits].sort((a, b) => isLast(a) - isLast(b));
}
