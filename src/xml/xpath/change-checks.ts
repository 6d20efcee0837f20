/** What must hold of a pending update list as a whole. It is all checked before anything changes. */
import { domException } from "../dom/exceptions.js";
import { Tree } from "../dom/tree.js";
import type { XmlName } from "../names.js";
import type { NodeTable } from "../table/node-table.js";
import { DOCUMENT_ROW, Kind } from "../table/page.js";
import { isText } from "../table/subtrees.js";
import type { Action, Change } from "./changes.js";
import { XPathError } from "./errors.js";

const ONCE_ONLY: [Action, code: string, done: string][] = [
  ["rename", "XUDY0015", "renamed"],
  ["replace", "XUDY0016", "replaced"],
  ["value", "XUDY0017", "given a value"],
];

export function groupBy<Key>(changes: readonly Change[], keyOf: (change: Change) => Key): Map<Key, Change[]> {
  const groups = new Map<Key, Change[]>();
  for (const change of changes) {
    const key = keyOf(change);
    if (groups.get(key)?.push(change) === undefined) groups.set(key, [change]);
  }
  return groups;
}

export function checkChanges(table: NodeTable, changes: readonly Change[], scratch: NodeTable): void {
  for (const [action, code, done] of ONCE_ONLY) {
    const rows = changes.filter((change) => change.action === action).map(({ target }) => target.row);
    if (new Set(rows).size < rows.length) throw new XPathError(code, `A node is ${done} twice`);
  }
  if (table instanceof Tree) {
    for (const { action, rows, changedRow } of changes) {
      for (const row of action === "value" ? rows : [changedRow]) table.requireWritable(row);
    }
    checkDocument(table, changes, scratch);
  }
  const elementOf = ({ target, parent }: Change): number => (target.nodeType === Kind.attribute ? parent : target.row);
  for (const [element, group] of groupBy(changes.filter(concernsNames), elementOf)) {
    if (element >= 0 && table.kindOf(element) === Kind.element) checkNames(table, element, group, scratch);
  }
}

function concernsNames({ action, target }: Change): boolean {
  return action === "rename" || action === "attributes" || (target.nodeType === Kind.attribute && action !== "value");
}

function removedBy(changes: readonly Change[]): Set<number> {
  return new Set(
    changes.filter(({ action }) => action === "delete" || action === "replace").flatMap(({ rows }) => rows),
  );
}

function addedBy(changes: readonly Change[]): number[] {
  return changes.flatMap(({ details }) => details.content ?? []);
}

function checkDocument(table: NodeTable, changes: readonly Change[], scratch: NodeTable): void {
  const own = changes.filter(({ changedRow }) => changedRow === DOCUMENT_ROW);
  const removed = removedBy(own);
  const kinds = [
    ...[...table.childrenOf(DOCUMENT_ROW)].filter((row) => !removed.has(row)).map((row) => table.kindOf(row)),
    ...addedBy(own).map((row) => scratch.kindOf(row)),
  ];
  if (kinds.some(isText) || kinds.filter((kind) => kind === Kind.element).length > 1) {
    throw domException("HierarchyRequestError", "A document has at most one element, and no text outside it.");
  }
}

function checkNames(table: NodeTable, element: number, changes: readonly Change[], scratch: NodeTable): void {
  const removed = removedBy(changes);
  const renamed = new Map(changes.flatMap(({ target, details: { name } }) => (name ? [[target.row, name]] : [])));
  const finalName = (row: number): XmlName => renamed.get(row) ?? table.nameOf(row);
  const kept = [...table.attributesOf(element)].filter((row) => !removed.has(row));
  const names = [...kept.map(finalName), ...addedBy(changes).map((row) => scratch.nameOf(row))];

  const taken = new Set<string>();
  for (const { name, localName, namespaceURI } of names) {
    const key = `${localName} ${namespaceURI ?? ""}`;
    if (taken.has(key)) throw new XPathError("XUDY0021", `An element would have the attribute ${name} twice`);
    taken.add(key);
  }

  const declarations = kept.filter((row) => table.nameOf(row).prefix === "xmlns");
  const bound = new Map<string, string | null>(
    declarations.map((row) => [finalName(row).localName, table.dataOf(row)]),
  );
  for (const { prefix, namespaceURI } of [finalName(element), ...names]) {
    if (prefix === null) continue;
    if (bound.has(prefix) && bound.get(prefix) !== namespaceURI) {
      throw new XPathError("XUDY0023", `The prefix ${prefix} would stand for two namespaces on one element`);
    }
    bound.set(prefix, namespaceURI);
  }
}
