import { doomCall } from "../../runtime/engine/index.js";
import { Tree } from "../dom/tree.js";
import type { XmlName } from "../names.js";
import type { EditableTable } from "../table/editable-table.js";
import { DOCUMENT_ROW, Kind, NO_ROW } from "../table/page.js";
import { copyTree } from "../table/subtrees.js";
import { checkChanges, groupBy } from "./change-checks.js";
import type { Action, Change } from "./changes.js";
import { XPathError } from "./errors.js";

/** Changes nothing if it refuses the list. Should it fail later, the whole call is undone. */
export function applyChanges(changes: readonly Change[], scratch: EditableTable): void {
  const byTable = groupBy(changes, ({ target }) => target.source.table);
  for (const [table, own] of byTable) checkChanges(table, own, scratch);
  try {
    for (const [table, own] of byTable) applyTo(table, own, scratch);
  } catch (error) {
    throw doomCall(error);
  }
}

export function notOnlyChanges(): XPathError {
  return new XPathError("XUST0001", "An expression cannot both make changes and give a value");
}

/** The order is that of the XQuery Update Facility. What is inserted at one place stays in the order of the list. */
function applyTo(table: EditableTable, changes: readonly Change[], scratch: EditableTable): void {
  const byAction = groupBy(changes, ({ action }) => action);
  const all = (...actions: Action[]): Change[] => actions.flatMap((action) => byAction.get(action) ?? []);
  const insert = ({ details, changedRow }: Change, successor: number): void => {
    for (const row of details.content ?? []) {
      table.insert(copyTree(scratch, row, table, { deep: true }), changedRow, successor);
    }
  };

  for (const { target, details } of all("rename")) table.setName(target.row, details.name as XmlName);
  const insertions = all("first", "after", "before", "last", "attributes", "replace");
  const successors = insertions.map((change) => successorOf(table, change));
  for (const [at, change] of insertions.entries()) insert(change, successors[at] as number);
  for (const { rows } of all("replace")) remove(table, rows);
  for (const change of all("value")) setValue(table, change);
  for (const { rows } of all("delete")) remove(table, rows);
  if (table instanceof Tree) keepDoctypeAhead(table);
}

function successorOf(table: EditableTable, { action, target, rows }: Change): number {
  if (action === "first") return table.firstChildOf(target.row);
  if (action === "after") return table.nextOf(rows.at(-1) as number);
  return action === "before" || action === "replace" ? target.row : NO_ROW;
}

function remove(table: EditableTable, rows: readonly number[]): void {
  for (const row of rows) {
    if (table instanceof Tree) table.detach(row);
    else table.unlink(row);
  }
}

function setValue(table: EditableTable, { target: { row, nodeType }, rows, details: { value = "" } }: Change): void {
  if (nodeType === Kind.element) {
    remove(table, [...table.childrenOf(row)]);
    if (value !== "") table.insert(table.create(Kind.text, undefined, value), row);
  } else {
    table.setData(row, value);
    remove(table, nodeType === Kind.text && value === "" ? rows : rows.slice(1));
  }
}

/** XPath does not see it, so a new element can land before it. */
function keepDoctypeAhead(tree: Tree): void {
  const [first, second] = [...tree.childrenOf(DOCUMENT_ROW)].filter(
    (row) => tree.kindOf(row) === Kind.element || tree.kindOf(row) === Kind.doctype,
  );
  if (second === undefined || tree.kindOf(second) !== Kind.doctype) return;
  tree.unlink(second);
  tree.insert(second, DOCUMENT_ROW, first);
}
