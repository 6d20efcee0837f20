/** Part of a stored document as a tree. A place is a row, and a page starts at the row of a sibling. */
import type { StoredDocument } from "../../stored/document.js";
import type { NodeTable } from "../../xml/table/node-table.js";
import { hasText, Kind, NO_ROW } from "../../xml/table/page.js";
import { hasName } from "../../xml/table/subtrees.js";
import { NOT_WHITE_SPACE } from "../../xml/white-space.js";
import { clipped, startOf } from "../display/text.js";
import type { Content, Paging, XmlNode } from "../views.js";
import { textPage } from "./content.js";
import { nothingAt } from "./places.js";

const MAX_TEXT = 200;
const MAX_ATTRIBUTES = 12;
/** How much shows below the children that were asked for: in each element, and in all. */
const NESTED_CHILDREN = 10;
const NESTED_NODES = 150;
const KIND_NAMES = new Map<number, string>(Object.entries(Kind).map(([name, kind]) => [kind, name]));

export function xmlPage({ table, rows }: StoredDocument, at: string, paging: Required<Paging>): Content {
  const isNode = (row: number): boolean =>
    row < rows && table.kindOf(row) !== Kind.free && table.kindOf(row) !== Kind.limbo;
  const row = Number(at);
  if (!/^\d+$/.test(at) || !isNode(row)) throw nothingAt(at);
  if (hasText(table.kindOf(row))) return textPage(table.dataOf(row), paging);
  const { from, limit } = paging;
  if (from !== 0 && !(isNode(from) && table.parentOf(from) === row)) throw nothingAt(`${at}, from ${from}`);

  const node = describe(table, row);
  const waiting = readChildren(table, node, from || table.firstChildOf(row), limit);
  let budget = NESTED_NODES;
  for (const parent of waiting) {
    if (parent.next === undefined) continue;
    if (budget <= 0 && table.nextOf(parent.next) !== NO_ROW) continue;
    if (budget <= 0 && table.kindOf(parent.next) !== Kind.text) continue;
    const children = readChildren(table, parent, parent.next, NESTED_CHILDREN);
    budget -= children.length;
    waiting.push(...children);
  }
  return { kind: "xml", node };
}

/** Leaves out text that is only white space, though it counts a little, so that the work stays bounded. */
function readChildren(table: NodeTable, parent: XmlNode, first: number, limit: number): XmlNode[] {
  const children: XmlNode[] = [];
  let row = first;
  for (let seen = 0; row !== NO_ROW && seen < 4 * limit; row = table.nextOf(row), seen++) {
    if (table.kindOf(row) === Kind.text && !NOT_WHITE_SPACE.test(table.dataOf(row))) continue;
    if (children.length === limit) break;
    children.push(describe(table, row));
  }
  parent.children = children;
  if (row === NO_ROW) delete parent.next;
  else parent.next = row;
  return [...children];
}

function describe(table: NodeTable, row: number): XmlNode {
  const kind = table.kindOf(row);
  const node = { at: String(row), kind: KIND_NAMES.get(kind) as string };
  if (kind === Kind.doctype) return { ...node, name: clipped(table.doctypeOf(row).name, MAX_TEXT) };
  const named = hasName(kind) ? { ...node, name: clipped(table.nameOf(row).name, MAX_TEXT) } : node;
  if (hasText(kind)) {
    const whole = table.dataOf(row);
    const text = startOf(whole, MAX_TEXT);
    return { ...named, text, ...(text.length < whole.length && { size: whole.length }) };
  }
  const attributes: XmlNode[] = [];
  let attribute = table.firstAttributeOf(row);
  for (; attribute !== NO_ROW && attributes.length < MAX_ATTRIBUTES; attribute = table.nextOf(attribute))
    attributes.push(describe(table, attribute));
  const child = table.firstChildOf(row);
  return {
    ...named,
    ...(attributes.length > 0 && { attributes }),
    ...(attribute !== NO_ROW && { nextAttribute: attribute }),
    ...(child !== NO_ROW && { next: child }),
  };
}
