import type { EditableTable } from "../table/editable-table.js";
import { NO_ROW } from "../table/page.js";
import { RowNumbers } from "./row-numbers.js";

/** Compares nodes in time by their depth: the children of a parent are numbered once, when two of them first meet. */
export class DocumentOrder {
  private places = new RowNumbers();
  private numberedAt = -1;

  constructor(private readonly table: EditableTable) {}

  /** Sorts in place, and gives the rows without repeats. */
  sorted(rows: number[]): number[] {
    if (rows.length < 2) return rows;
    return rows.sort((one, other) => this.compare(one, other)).filter((row, at) => row !== rows[at - 1]);
  }

  compare(one: number, other: number): number {
    if (one === other) return 0;
    const { table } = this;
    const parent = table.parentOf(one);
    const otherParent = table.parentOf(other);
    if (parent === otherParent) return parent === NO_ROW ? one - other : this.placeOf(one) - this.placeOf(other);
    if (parent === other) return 1;
    if (otherParent === one) return -1;
    const own = table.lineageOf(one);
    const others = table.lineageOf(other);
    while (own.length > 0 && own.at(-1) === others.at(-1)) {
      own.pop();
      others.pop();
    }
    if (own.length === 0 || others.length === 0) return own.length - others.length;
    return this.compare(own.at(-1) as number, others.at(-1) as number);
  }

  private placeOf(row: number): number {
    const { table } = this;
    if (this.numberedAt !== table.changes) this.places = new RowNumbers();
    this.numberedAt = table.changes;
    if (this.places.get(row) === 0) {
      const parent = table.parentOf(row);
      let place = 0;
      for (const first of [table.firstAttributeOf(parent), table.firstChildOf(parent)]) {
        for (let each = first; each !== NO_ROW; each = table.nextOf(each)) this.places.set(each, ++place);
      }
    }
    return this.places.get(row);
  }
}
