/** Takes the steps of a path from row to row, with no object for a node. */
import type { NodeTable } from "../table/node-table.js";
import { NO_ROW } from "../table/page.js";
import { AXES, type Axis, type Visit } from "./axes.js";
import type { DocumentOrder } from "./document-order.js";
import { RowNumbers } from "./row-numbers.js";

export type RowTest = (table: NodeTable, row: number) => boolean;

/** Of the nodes on an axis that pass `test`, all or the one at `position`, if it passes `afterwards`. */
export interface Step {
  readonly axis: Axis;
  readonly test: RowTest;
  readonly position?: number | "last";
  readonly afterwards?: RowTest;
}

/** The origins and the result are in document order, without repeats. */
export function takeStep(table: NodeTable, order: DocumentOrder, origins: number[], step: Step): number[] {
  const { axis } = step;
  const found: number[] = [];
  const collect: Visit = (row) => found.push(row) > 0;
  if (origins.length === 1 || axis.keepsOrder || axis === AXES.child || step.position !== undefined) {
    for (const origin of origins) visitStep(table, origin, step, collect);
  } else {
    // A walk that meets an earlier one would only repeat it. On the preceding axis that holds from the last origin.
    const seen = new RowNumbers();
    const visit: Visit = (row) => seen.mark(row) && (!step.test(table, row) || collect(row));
    for (const origin of axis.isReverse ? origins.toReversed() : origins) axis.walk(table, origin, visit);
  }
  if (origins.length === 1) return axis.isReverse ? found.reverse() : found;
  return axis.keepsOrder ? found : order.sorted(found);
}

/** Whether the steps lead to a node that passes the test. It stops at the first. */
export function leadsTo(table: NodeTable, origin: number, steps: readonly Step[], test: RowTest, taken = 0): boolean {
  const step = steps[taken];
  if (step === undefined) return test(table, origin);
  let isFound = false;
  visitStep(table, origin, step, (row) => {
    isFound = leadsTo(table, row, steps, test, taken + 1);
    return !isFound;
  });
  return isFound;
}

function visitStep(table: NodeTable, origin: number, { axis, test, position, afterwards }: Step, visit: Visit): void {
  if (position === undefined) {
    axis.walk(table, origin, (row) => !test(table, row) || visit(row));
    return;
  }
  const [walk, wanted] = position === "last" && axis.walkBack ? [axis.walkBack, 1] : [axis.walk, position];
  let count = 0;
  let last = NO_ROW;
  walk(table, origin, (row) => {
    if (!test(table, row)) return true;
    last = row;
    return ++count !== wanted;
  });
  const isThere = last !== NO_ROW && (wanted === "last" || count === wanted);
  if (isThere && (afterwards?.(table, last) ?? true)) visit(last);
}
