import { OzoneError } from "../../errors.js";
import type { DoctypeDeclaration } from "../events.js";
import type { XmlName } from "../names.js";
import { NodeTable } from "./node-table.js";
import { packPage, type StoredPage } from "./packing.js";
import {
  COLUMNS,
  Column,
  cellAt,
  Kind,
  LIMBO_ROW,
  NO_ROW,
  PAGE_BITS,
  PAGE_ROWS,
  Page,
  placeOf,
  READ_ONLY_FLAG,
} from "./page.js";

/** What a table tells its owner. */
export interface TableOwner {
  readPage(index: number): StoredPage;
  /** Told before each page's first change since `save`. */
  notePage(): void;
  /** Told before the first change to a node. */
  noteChange(): void;
}

/** For a table whose pages all stay in memory. */
export const NEVER_SAVED: TableOwner = {
  readPage(index) {
    throw new RangeError(`There is no page ${index}.`);
  },
  notePage() {},
  noteChange() {},
};

/** A page takes no more new rows after so many characters, so that a change never rewrites much more than its node. */
const PAGE_TEXT = 16 * 1024;
/** Nor does it take a large text in a freed row after so many, since it must fit in one record. */
const CROWDED_PAGE_TEXT = 1024 * 1024;
const MAX_ROWS = 2 ** 31 - PAGE_ROWS;

/** The operations from which every change to a document is made. They check no rule of the DOM. */
export class EditableTable extends NodeTable {
  /** Grows with every change, so that whoever remembers something of the table can tell that it still holds. */
  changes = 0;

  private textInLastPage: number | undefined = undefined;

  private changed: number[] = [];

  /**
   * @param rows The first row that has never been used.
   * @param free The first of a chain of freed rows.
   */
  constructor(
    private readonly owner: TableOwner,
    protected rows: number = 0,
    protected free: number = NO_ROW,
  ) {
    super((index) => owner.readPage(index));
  }

  /** A node with no parent. */
  create(kind: number, name?: XmlName, content?: string | DoctypeDeclaration): number {
    this.noteChange();
    const text = typeof content === "object" ? JSON.stringify(content) : content;
    const length = text?.length ?? 0;
    const row = this.fitsFreedRow(length) ? this.freedRow() : this.newRow(length);
    const page = this.livePageOf(row);
    page.cells[cellAt(row, Column.kind)] = kind;
    page.texts[placeOf(row)] = text;
    if (name !== undefined) page.setName(row, name);
    return row;
  }

  setData(row: number, data: string): void {
    this.noteChange();
    this.livePageOf(row).texts[placeOf(row)] = data;
  }

  setName(row: number, name: XmlName): void {
    // A page may have room for the new name only once the old one is unused.
    this.set(row, Column.name, 0);
    this.livePageOf(row).setName(row, name);
  }

  markReadOnly(row: number, readOnly: boolean): void {
    this.set(row, Column.kind, this.kindOf(row) | (readOnly ? READ_ONLY_FLAG : 0));
  }

  /** Puts a node that has no parent among the children or the attributes of another, by default last. */
  insert(row: number, parent: number, successor: number = NO_ROW): void {
    if (this.isInLimbo(row)) this.unlink(row);
    const head = this.headFor(row, parent);
    const first = this.link(parent, head);
    this.setLink(row, Column.parent, parent);
    this.setLink(row, Column.next, successor);
    if (first !== NO_ROW) {
      const holderOfPrevious = successor === NO_ROW ? first : successor;
      const previous = this.before(holderOfPrevious);
      this.setLink(row, Column.previous, previous);
      this.setLink(holderOfPrevious, Column.previous, row);
      if (successor !== first) this.setLink(previous, Column.next, row);
    }
    if (successor === first) this.setLink(parent, head, row);
  }

  /** Takes a node from its parent, if it has one. */
  unlink(row: number): void {
    const parent = this.link(row, Column.parent);
    if (parent === NO_ROW) return;
    const head = this.headFor(row, parent);
    const [first, previous, next] = [this.link(parent, head), this.before(row), this.link(row, Column.next)];
    if (row === first) this.setLink(parent, head, next);
    else this.setLink(previous, Column.next, next);
    this.setLink(next === NO_ROW ? first : next, Column.previous, previous);
    for (const column of [Column.parent, Column.previous, Column.next]) this.set(row, column, 0);
  }

  /** Frees a node and all that lies under it. */
  release(root: number): void {
    this.unlink(root);
    for (const row of [...this.subtreeOf(root)]) {
      const page = this.livePageOf(row);
      page.cells.fill(0, cellAt(row, 0), cellAt(row, COLUMNS));
      page.texts[placeOf(row)] = undefined;
      page.setHandle(row, undefined);
      this.setLink(row, Column.next, this.free);
      this.free = row;
    }
  }

  isInLimbo(row: number): boolean {
    return this.link(row, Column.parent) === LIMBO_ROW;
  }

  handleAt(row: number): string | undefined {
    return this.pageOf(row).handleAt(row);
  }

  /** This is no change to the document. */
  setHandle(row: number, identity: string | undefined): void {
    this.livePageOf(row).setHandle(row, identity);
  }

  /** Gives the pages that have changed, by ascending index. */
  protected save(write: (index: number, page: StoredPage) => void): void {
    for (const index of this.changed.sort((first, second) => first - second)) {
      const page = this.pageOf(index << PAGE_BITS);
      write(index, packPage(page));
      page.isChanged = false;
    }
    this.changed = [];
  }

  private headFor(row: number, parent: number): number {
    return parent !== LIMBO_ROW && this.kindOf(row) === Kind.attribute ? Column.content : Column.firstChild;
  }

  private newRow(text: number): number {
    // A large text that went into a freed row, or that was set later, has not been counted.
    if (text > PAGE_TEXT) this.textInLastPage = undefined;
    this.textInLastPage ??= this.rows === 0 ? 0 : this.pageOf(this.rows - 1).textLength();
    const row = this.textInLastPage > PAGE_TEXT ? Math.ceil(this.rows / PAGE_ROWS) * PAGE_ROWS : this.rows;
    if (row >= MAX_ROWS) throw new OzoneError("OZONE_LIMIT", "The document has no room for another node. Split it.");
    if (row % PAGE_ROWS === 0) {
      this.keep(row >> PAGE_BITS, new Page());
      this.textInLastPage = 0;
    }
    this.textInLastPage += text;
    this.rows = row + 1;
    return row;
  }

  private fitsFreedRow(text: number): boolean {
    return this.free !== NO_ROW && (text <= PAGE_TEXT || this.pageOf(this.free).textLength() <= CROWDED_PAGE_TEXT);
  }

  private freedRow(): number {
    const row = this.free;
    this.free = this.link(row, Column.next);
    this.set(row, Column.next, 0);
    return row;
  }

  private setLink(row: number, column: number, target: number): void {
    this.set(row, column, target === NO_ROW ? 0 : target - row);
  }

  private set(row: number, column: number, value: number): void {
    this.noteChange();
    this.livePageOf(row).cells[cellAt(row, column)] = value;
  }

  private noteChange(): void {
    if (this.changes === 0) this.owner.noteChange();
    this.changes++;
  }

  private livePageOf(row: number): Page {
    const page = this.pageOf(row);
    if (!page.isChanged) {
      this.owner.notePage();
      this.changed.push(row >> PAGE_BITS);
      page.isChanged = true;
    }
    return page;
  }
}
