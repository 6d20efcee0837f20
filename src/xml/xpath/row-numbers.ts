import { PAGE_BITS, PAGE_ROWS } from "../table/page.js";

/** A number for each row, at first 0. It takes a tenth of the memory of a `Map`, and has no limit of size. */
export class RowNumbers {
  private readonly pages = new Map<number, Int32Array>();

  get(row: number): number {
    return this.pages.get(row >> PAGE_BITS)?.[row % PAGE_ROWS] ?? 0;
  }

  set(row: number, number: number): void {
    let page = this.pages.get(row >> PAGE_BITS);
    if (page === undefined) {
      page = new Int32Array(PAGE_ROWS);
      this.pages.set(row >> PAGE_BITS, page);
    }
    page[row % PAGE_ROWS] = number;
  }

  /** Says whether it was not marked before. */
  mark(row: number): boolean {
    if (this.get(row) !== 0) return false;
    this.set(row, 1);
    return true;
  }
}
