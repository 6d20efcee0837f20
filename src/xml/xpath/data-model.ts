/**
 * A table as XPath sees it. It has no document type, and adjacent text and CDATA are one text node, for which the
 * first of those rows stands. If they are all empty there is no node.
 */
import type { NodeTable } from "../table/node-table.js";
import { Kind, NO_ROW } from "../table/page.js";
import { hasData, isText, textUnder } from "../table/subtrees.js";

export function nodeKind(table: NodeTable, row: number): number {
  const kind = table.kindOf(row);
  return kind === Kind.cdata ? Kind.text : kind === Kind.fragment ? Kind.document : kind;
}

export function firstChild(table: NodeTable, row: number): number {
  return nodeFrom(table, table.firstChildOf(row));
}

export function lastChild(table: NodeTable, row: number): number {
  return nodeUpTo(table, table.lastChildOf(row));
}

export function nextSibling(table: NodeTable, row: number): number {
  return table.kindOf(row) === Kind.attribute ? NO_ROW : nodeFrom(table, rowAfter(table, row));
}

export function previousSibling(table: NodeTable, row: number): number {
  return table.kindOf(row) === Kind.attribute ? NO_ROW : nodeUpTo(table, table.previousOf(row));
}

/** The row that stands for the node to which this one belongs. */
export function leadingRow(table: NodeTable, row: number): number {
  let first = row;
  while (holdsText(table, first) && holdsText(table, table.previousOf(first))) first = table.previousOf(first);
  return first;
}

/** Several only for text. */
export function rowsOfNode(table: NodeTable, row: number): number[] {
  const rows: number[] = [];
  for (let at = row, end = rowAfter(table, row); at !== end; at = table.nextOf(at)) rows.push(at);
  return rows;
}

export function stringValue(table: NodeTable, row: number): string {
  const kind = table.kindOf(row);
  if (!isText(kind)) return hasData(kind) ? table.dataOf(row) : textUnder(table, row);
  let text = "";
  for (let at = row; holdsText(table, at); at = table.nextOf(at)) text += table.dataOf(at);
  return text;
}

export function rootOf(table: NodeTable, row: number): number {
  return table.lineageOf(row).at(-1) as number;
}

function holdsText(table: NodeTable, row: number): boolean {
  return row !== NO_ROW && isText(table.kindOf(row));
}

function rowAfter(table: NodeTable, row: number): number {
  let next = table.nextOf(row);
  if (holdsText(table, row)) while (holdsText(table, next)) next = table.nextOf(next);
  return next;
}

function isHidden(table: NodeTable, row: number): boolean {
  const kind = table.kindOf(row);
  return kind === Kind.doctype || (isText(kind) && stringValue(table, row) === "");
}

function nodeFrom(table: NodeTable, start: number): number {
  let row = start;
  while (row !== NO_ROW && isHidden(table, row)) row = rowAfter(table, row);
  return row;
}

function nodeUpTo(table: NodeTable, end: number): number {
  let row = leadingRow(table, end);
  while (row !== NO_ROW && isHidden(table, row)) row = leadingRow(table, table.previousOf(row));
  return row;
}
