import { ts } from "ts-morph";
import { moduleSpecifiersOf, type Project } from "./index.js";

export interface Link {
  readonly statement: ts.ImportDeclaration | ts.ExportDeclaration;
  readonly target: ts.SourceFile;
}

const knownLinks = new WeakMap<ts.SourceFile, Link[]>();

/** The modules that `file` loads, in order, but for Ozone's and Node's. */
export function linksOf(project: Project, file: ts.SourceFile): Link[] {
  const links =
    knownLinks.get(file) ??
    moduleSpecifiersOf(file).flatMap((specifier) => {
      const statement = specifier.parent as Link["statement"];
      const target = project.fileOf(specifier);
      const isFollowed = target && ["user", "package"].includes(project.originOf(target));
      return isFollowed && survivesCompilation(project, statement) ? { statement, target } : [];
    });
  knownLinks.set(file, links);
  return links;
}

/** The shortest chain of run-time imports from `start` to a file that `isGoal` accepts, both ends included. */
export function findImportChain(
  project: Project,
  start: ts.SourceFile,
  isGoal: (file: ts.SourceFile) => boolean,
): ts.SourceFile[] | undefined {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (isGoal(file)) return chain;
    for (const { target } of linksOf(project, file)) if (!chains.has(target)) chains.set(target, [...chain, target]);
  }
  return undefined;
}

function survivesCompilation(project: Project, statement: ts.Node): boolean {
  const isVerbatim = project.config.options.verbatimModuleSyntax === true;
  if (ts.isExportDeclaration(statement)) {
    const { exportClause: clause, isTypeOnly } = statement;
    if (isTypeOnly) return false;
    return isVerbatim || !clause || !ts.isNamedExports(clause) || clause.elements.some((each) => !each.isTypeOnly);
  }
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
  if (!clause) return true;
  if (clause.isTypeOnly) return false;
  return isVerbatim || valuesImportedBy(project, clause).length > 0;
}

/** What the module uses of an import at run time. */
export function valuesImportedBy(project: Project, clause: ts.ImportClause): ts.Symbol[] {
  const values = new Set<ts.Symbol>();
  const text = clause.getText();
  const visit = (node: ts.Node): void => {
    if (isOnlyType(node)) return;
    const binding = ts.isIdentifier(node) && text.includes(node.text) ? bindingOf(project, node) : undefined;
    if (binding && ts.findAncestor(binding.declarations?.[0], ts.isImportClause) === clause) {
      values.add(project.target(binding));
    }
    ts.forEachChild(node, visit);
  };
  visit(clause.getSourceFile());
  return [...values];
}

/** The import that a name in an expression comes from. */
export function importOf(project: Project, name: ts.Identifier): ts.ImportDeclaration | undefined {
  return ts.findAncestor(bindingOf(project, name)?.declarations?.[0], ts.isImportDeclaration);
}

/** Whether nothing in it uses a value. */
export function isOnlyType(node: ts.Node): boolean {
  return ts.isImportDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isPartOfTypeNode(node);
}

function bindingOf({ checker }: Project, node: ts.Identifier): ts.Symbol | undefined {
  const isMemberName = "name" in node.parent && node.parent.name === node;
  if (isMemberName && !ts.isShorthandPropertyAssignment(node.parent) && !ts.isExportSpecifier(node.parent)) return;
  return checker.resolveName(node.text, node, ts.SymbolFlags.Value | ts.SymbolFlags.Alias, true);
}
