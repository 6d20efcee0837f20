import { HTML_NAMESPACE, XML_NAMESPACE } from "../names.js";
import type { NodeTable } from "../table/node-table.js";
import { DOCUMENT_ROW, Kind } from "../table/page.js";
import type { Syntax } from "./syntax.js";

/** What names mean at some place in an expression. */
export interface Scope {
  /** By prefix. That of `""` is for elements only. */
  readonly namespaces: ReadonlyMap<string, string>;
  /** The caller's variables that the expression does not bind again. */
  readonly constants: ReadonlyMap<string, unknown>;
}

export function defaultNamespaces(table: NodeTable, isHtml: boolean): Map<string, string> {
  const namespaces = new Map([["xml", XML_NAMESPACE]]);
  if (isHtml) namespaces.set("", HTML_NAMESPACE);
  for (const root of table.childrenOf(DOCUMENT_ROW)) {
    if (table.kindOf(root) !== Kind.element) continue;
    for (const row of [root, ...table.attributesOf(root)]) {
      const { prefix, localName, namespaceURI } = table.nameOf(row);
      if (prefix === "xmlns") namespaces.set(localName, table.dataOf(row));
      else if (prefix !== null && namespaceURI !== null) namespaces.set(prefix, namespaceURI);
    }
  }
  return namespaces;
}

export function constantsIn(module: Syntax, variables: Record<string, unknown>): Map<string, unknown> {
  const binds = (part: Syntax, name: string): boolean =>
    (/^varName$|[vV]ariableBinding$/.test(part.localName) && part.text === name) || part.localName === "transformCopy";
  return new Map(Object.entries(variables).filter(([name]) => !module.has((part) => binds(part, name))));
}

/** With the namespaces that a prolog or an element constructor declares. */
export function scopeWithin(expression: Syntax, scope: Scope): Scope {
  const declarations = (expression.part("prolog") ?? expression.part("attributeList"))?.parts.filter(
    (part) =>
      part.localName === "namespaceDecl" ||
      part.localName === "namespaceDeclaration" ||
      part.part("defaultNamespaceCategory")?.text === "element",
  );
  if (declarations === undefined) return scope;
  const namespaces = new Map(scope.namespaces);
  for (const each of declarations) namespaces.set(each.part("prefix")?.text ?? "", each.part("uri")?.text ?? "");
  return { ...scope, namespaces };
}

/** Gives `undefined` for a prefix that is not bound. */
export function namespaceFor({ namespaces }: Scope, prefix: string, isElement: boolean): string | null | undefined {
  return prefix === "" ? (isElement && namespaces.get("")) || null : namespaces.get(prefix) || undefined;
}
