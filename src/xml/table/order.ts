import type { NodeTable } from "./node-table.js";
import { Kind, NO_ROW } from "./page.js";

const Position = {
  disconnected: 1,
  preceding: 2,
  following: 4,
  contains: 8,
  containedBy: 16,
  implementationSpecific: 32,
} as const;

export function disconnected(otherComesFirst: boolean): number {
  const order = otherComesFirst ? Position.preceding : Position.following;
  return Position.disconnected | Position.implementationSpecific | order;
}

/** Where `other` lies as seen from `row`, as `compareDocumentPosition` tells it. */
export function positionOf(table: NodeTable, row: number, other: number): number {
  if (row === other) return 0;
  const [own, others] = [table.lineageOf(row).reverse(), table.lineageOf(other).reverse()];
  const fork = own.findIndex((ancestor, depth) => ancestor !== others[depth]);
  if (fork < 0) return Position.containedBy | Position.following;
  const [branch, otherBranch] = [own[fork] as number, others[fork]];
  if (otherBranch === undefined) return Position.contains | Position.preceding;
  if (fork === 0) return disconnected(otherBranch < branch);

  const isAttribute = table.kindOf(branch) === Kind.attribute;
  if (isAttribute !== (table.kindOf(otherBranch) === Kind.attribute)) {
    return isAttribute ? Position.following : Position.preceding;
  }
  const order = comesBefore(table, branch, otherBranch) ? Position.following : Position.preceding;
  return isAttribute ? order | Position.implementationSpecific : order;
}

/** Walks on from both siblings at once, so it takes time by the distance between them. */
function comesBefore(table: NodeTable, first: number, second: number): boolean {
  for (let [one, other] = [first, second]; ; ) {
    one = table.nextOf(one);
    other = table.nextOf(other);
    if (one === second || other === NO_ROW) return true;
    if (other === first || one === NO_ROW) return false;
  }
}
