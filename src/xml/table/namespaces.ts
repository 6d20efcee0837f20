/** The DOM's namespace lookups. */
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../names.js";
import type { NodeTable } from "./node-table.js";
import { Kind } from "./page.js";

export function namespaceOf(table: NodeTable, row: number, prefix: string | null): string | null {
  for (const element of elementsAround(table, row)) {
    if (prefix === "xml") return XML_NAMESPACE;
    if (prefix === "xmlns") return XMLNS_NAMESPACE;
    const own = table.nameOf(element);
    if (own.namespaceURI !== null && own.prefix === prefix) return own.namespaceURI;
    for (const attribute of table.attributesOf(element)) {
      const { name, namespaceURI } = table.nameOf(attribute);
      const declares = namespaceURI === XMLNS_NAMESPACE && name === (prefix === null ? "xmlns" : `xmlns:${prefix}`);
      if (declares) return table.dataOf(attribute) || null;
    }
  }
  return null;
}

export function prefixOf(table: NodeTable, row: number, namespace: string): string | null {
  for (const element of elementsAround(table, row)) {
    const own = table.nameOf(element);
    if (own.namespaceURI === namespace && own.prefix !== null) return own.prefix;
    for (const attribute of table.attributesOf(element)) {
      const { prefix, localName } = table.nameOf(attribute);
      if (prefix === "xmlns" && table.dataOf(attribute) === namespace) return localName;
    }
  }
  return null;
}

function elementsAround(table: NodeTable, row: number): number[] {
  const candidates = table.kindOf(row) === Kind.document ? [...table.childrenOf(row)] : table.lineageOf(row);
  return candidates.filter((each) => table.kindOf(each) === Kind.element);
}
