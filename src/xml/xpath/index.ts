/**
 * XPath 3.1 and the XQuery Update Facility. fontoxpath parses an expression and works out its values. The steps of its
 * paths, document order and its changes are rewritten into calls that work on rows.
 */
import type { Node } from "../dom/node.js";
import { Tree } from "../dom/tree.js";
import { applyChanges } from "./apply-changes.js";
import { XPathError } from "./errors.js";
import { evaluate, markupOf } from "./evaluation.js";
import type { Pointer } from "./pointers.js";
import { xquery } from "./syntax.js";
import type { QueryItem, QueryOptions } from "./types.js";
import { asChanges } from "./update-rewriter.js";
import { plainValue } from "./values.js";

export type { QueryItem, QueryOptions, QueryVariable } from "./types.js";

export function query(context: Node, expression: string, options?: QueryOptions): QueryItem[] {
  return evaluate(context, expression, options, {
    isUpdating: false,
    shape: (body) => xquery`${body} ! (
      if (. instance of xs:numeric or . instance of xs:boolean or . instance of xs:date or . instance of xs:dateTime)
      then . else if (. instance of xs:anyAtomicType) then fn:string(.) else .)`,
    finish: (items) => items.map((item) => plainValue(item, storedNode) as QueryItem),
  });
}

/** Maps and arrays come as JSON. */
export function queryLines(context: Node, expression: string, options?: QueryOptions): string[] {
  return evaluate(context, expression, options, {
    isUpdating: false,
    shape: (body) => xquery`${body} ! (if (. instance of xs:anyAtomicType) then fn:string(.) else .)`,
    finish: (items) =>
      items
        .map((item) => plainValue(item, markupOf))
        .map((each) => (typeof each === "string" ? each : JSON.stringify(each))),
  });
}

export function update(context: Node, expression: string, options?: QueryOptions): void {
  evaluate(context, expression, options, {
    isUpdating: true,
    finish: (items, scratch) => applyChanges(asChanges(items), scratch.table),
  });
}

function storedNode({ source: { table }, row }: Pointer): Node {
  if (table instanceof Tree) return table.nodeAt(row);
  throw new XPathError("XPTY0004", "A query cannot give a node that it has constructed");
}
