import type { NodeTable } from "../table/node-table.js";
import { Kind, NO_ROW } from "../table/page.js";

const REMEMBERED = 1024;

/** Says whether an element belongs in a collection. */
export type Matches = (element: number) => boolean;

/**
 * The latest changes to a document's elements. A live collection looks through them, and searches again only if one
 * concerns it. Otherwise a loop that changes each of its elements would be quadratic.
 */
export class ElementChanges {
  /** A ring. Each is twice the row, plus one if it gained or lost its parent rather than changed an attribute. */
  private readonly latest: number[] = [];
  private count = 0;

  constructor(private readonly table: NodeTable) {}

  /** A node gained or lost that parent. */
  noteMove(row: number, parent: number): void {
    if (this.table.kindOf(row) === Kind.element) this.latest[this.count++ % REMEMBERED] = 2 * row + 1;
    else this.noteValue(row, parent);
  }

  noteValue(row: number, parent: number): void {
    if (parent !== NO_ROW && this.table.kindOf(row) === Kind.attribute)
      this.latest[this.count++ % REMEMBERED] = 2 * parent;
  }

  /** For a change that leaves no trace to look at. */
  forget(): void {
    this.count += REMEMBERED + 1;
  }

  /**
   * Gives a test of whether the rows found are still how the collection begins.
   * @param found It grows as the collection is read.
   */
  watch(found: readonly number[], matches: Matches, readsAttributes: boolean): () => boolean {
    const members = new Set<number>();
    const hasSwitched = (element: number): boolean => {
      while (members.size < found.length) members.add(found[members.size] as number);
      return matches(element) !== members.has(element);
    };
    let seen = this.count;
    return () => {
      if (this.count - seen > REMEMBERED) return false;
      // Looking must not cost much more than searching again.
      let budget = found.length + REMEMBERED;
      for (; seen < this.count; seen++) {
        const change = this.latest[seen % REMEMBERED] as number;
        const root = Math.floor(change / 2);
        if (change % 2 === 0) {
          if (readsAttributes && hasSwitched(root)) return false;
          continue;
        }
        for (let row = root; row !== NO_ROW; row = this.table.following(row, root)) {
          if (budget-- === 0 || (this.table.kindOf(row) === Kind.element && matches(row))) return false;
        }
      }
      return true;
    };
  }
}
