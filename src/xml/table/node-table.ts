import type { DoctypeDeclaration } from "../events.js";
import type { XmlName } from "../names.js";
import { type StoredPage, unpackPage } from "./packing.js";
import {
  Column,
  cellAt,
  KIND_MASK,
  Kind,
  LIMBO_ROW,
  NO_ROW,
  PAGE_BITS,
  type Page,
  placeOf,
  READ_ONLY_FLAG,
} from "./page.js";

/** So that going through a document of any size takes the same memory. */
const PAGES_KEPT = 256;

/** The nodes of one document, by row. Where there is no such node, a method gives `NO_ROW`. */
export class NodeTable {
  private readonly pages = new Map<number, Page>();
  /** The pages that can be read again, as a ring in the order they were read. */
  private readonly ring: number[] = [];
  private reads = 0;
  private lastIndex = -1;
  private lastPage: Page | undefined = undefined;

  constructor(private readonly readPage: (index: number) => StoredPage) {}

  kindOf(row: number): number {
    return this.cell(row, Column.kind) & KIND_MASK;
  }

  isMarkedReadOnly(row: number): boolean {
    return (this.cell(row, Column.kind) & READ_ONLY_FLAG) !== 0;
  }

  /** Of an element or an attribute, or the target of a processing instruction. */
  nameOf(row: number): XmlName {
    return this.pageOf(row).nameAt(row);
  }

  /** Of an attribute, text, comment or processing instruction. */
  dataOf(row: number): string {
    return this.pageOf(row).texts[placeOf(row)] as string;
  }

  doctypeOf(row: number): DoctypeDeclaration {
    return JSON.parse(this.dataOf(row));
  }

  /** For an attribute, its element. */
  parentOf(row: number): number {
    const parent = this.link(row, Column.parent);
    return parent === LIMBO_ROW ? NO_ROW : parent;
  }

  firstChildOf(row: number): number {
    return this.link(row, Column.firstChild);
  }

  lastChildOf(row: number): number {
    const first = this.firstChildOf(row);
    return first === NO_ROW ? NO_ROW : this.before(first);
  }

  firstAttributeOf(row: number): number {
    return this.kindOf(row) === Kind.element ? this.link(row, Column.content) : NO_ROW;
  }

  /** The next sibling, or the next attribute. */
  nextOf(row: number): number {
    return this.parentOf(row) === NO_ROW ? NO_ROW : this.link(row, Column.next);
  }

  previousOf(row: number): number {
    if (this.parentOf(row) === NO_ROW) return NO_ROW;
    const previous = this.before(row);
    return this.link(previous, Column.next) === row ? previous : NO_ROW;
  }

  /** The next node in document order that lies under `root`. */
  following(row: number, root: number): number {
    const child = this.firstChildOf(row);
    if (child !== NO_ROW) return child;
    for (let at = row; at !== root; at = this.parentOf(at)) {
      const next = this.link(at, Column.next);
      if (next !== NO_ROW) return next;
    }
    return NO_ROW;
  }

  childrenOf(row: number): Generator<number> {
    return this.rowsFrom(this.firstChildOf(row));
  }

  attributesOf(row: number): Generator<number> {
    return this.rowsFrom(this.firstAttributeOf(row));
  }

  /** The row and all that lies under it, attributes included. */
  *subtreeOf(root: number): Generator<number> {
    for (let row = root; row !== NO_ROW; row = this.following(row, root)) {
      yield row;
      for (let each = this.firstAttributeOf(row); each !== NO_ROW; each = this.nextOf(each)) yield each;
    }
  }

  /** The row and its ancestors, nearest first. */
  lineageOf(row: number): number[] {
    const lineage: number[] = [];
    for (let at = row; at !== NO_ROW; at = this.parentOf(at)) lineage.push(at);
    return lineage;
  }

  private *rowsFrom(first: number): Generator<number> {
    for (let row = first; row !== NO_ROW; row = this.nextOf(row)) yield row;
  }

  /** Before the first of a list comes its last. */
  protected before(row: number): number {
    return row + this.cell(row, Column.previous);
  }

  /** A link is the distance to its target, which is mostly small enough for one byte. */
  protected link(row: number, column: number): number {
    const distance = this.cell(row, column);
    return distance === 0 ? NO_ROW : row + distance;
  }

  protected cell(row: number, column: number): number {
    return this.pageOf(row).cells[cellAt(row, column)] as number;
  }

  protected pageOf(row: number): Page {
    const index = row >> PAGE_BITS;
    if (index !== this.lastIndex) {
      this.lastPage = this.pages.get(index) ?? this.read(index);
      this.lastIndex = index;
    }
    return this.lastPage as Page;
  }

  protected keep(index: number, page: Page): Page {
    this.pages.set(index, page);
    this.lastIndex = -1;
    return page;
  }

  private read(index: number): Page {
    const place = this.reads++ % PAGES_KEPT;
    const oldest = this.ring[place];
    if (oldest !== undefined && this.pages.get(oldest)?.isChanged === false) this.pages.delete(oldest);
    this.ring[place] = index;
    return this.keep(index, unpackPage(this.readPage(index)));
  }
}
