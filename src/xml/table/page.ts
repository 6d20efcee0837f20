/** A page holds 256 nodes of a document, each as a row of cells. See docs/formats/xml.md. */
import { OzoneError } from "../../errors.js";
import { nameOf, type XmlName } from "../names.js";

export const PAGE_BITS = 8;
export const PAGE_ROWS: number = 1 << PAGE_BITS;

export const Column = { kind: 0, name: 1, parent: 2, previous: 3, next: 4, firstChild: 5, content: 6 } as const;
export const COLUMNS = 7;

/** A node's kind is its `nodeType`. */
export const Kind = {
  free: 0,
  element: 1,
  attribute: 2,
  text: 3,
  cdata: 4,
  instruction: 7,
  comment: 8,
  document: 9,
  doctype: 10,
  fragment: 11,
  limbo: 15,
} as const;
export const KIND_MASK = 15;
export const READ_ONLY_FLAG = 16;

export const NO_ROW = -1;
export const DOCUMENT_ROW = 0;
/** The parent of the nodes that have none, but that something outside the document holds. */
export const LIMBO_ROW = 1;

/** A document type has its declarations as text, in JSON. */
export function hasText(kind: number): boolean {
  return kind === Kind.doctype || (kind >= Kind.attribute && kind <= Kind.comment);
}

/** Rows are found by their position, so with one page gone all the later ones would be taken for others. */
export function requireAllPages(pages: number, rows: number, identity: () => string): void {
  if (pages === Math.ceil(rows / PAGE_ROWS)) return;
  throw new OzoneError(
    "OZONE_CORRUPT",
    `The document ${identity()} lost some of its nodes in a salvage. Delete it and store it again, or ` +
      'restore a backup. "ozone dump" still shows the text that is left.',
  );
}

export function placeOf(row: number): number {
  return row & (PAGE_ROWS - 1);
}

export function cellAt(row: number, column: number): number {
  return placeOf(row) * COLUMNS + column;
}

export class Page {
  readonly cells: Int32Array = new Int32Array(PAGE_ROWS * COLUMNS);
  readonly texts: (string | undefined)[] = new Array(PAGE_ROWS).fill(undefined);
  /** It differs from what is stored. */
  isChanged = false;

  private readonly opened: (XmlName | undefined)[] = [];

  /**
   * @param names Each as prefix, local name and namespace.
   * @param handles Pairs of a row's place and an identity.
   */
  constructor(
    readonly names: (string | null)[] = [],
    readonly handles: (number | string)[] = [],
  ) {}

  nameAt(row: number): XmlName {
    const number = (this.cells[cellAt(row, Column.name)] as number) - 1;
    const { names, opened } = this;
    opened[number] ??= nameOf(
      names[3 * number] ?? null,
      names[3 * number + 1] as string,
      names[3 * number + 2] ?? null,
    );
    return opened[number];
  }

  setName(row: number, name: XmlName): void {
    this.cells[cellAt(row, Column.name)] = this.numberOf(name) + 1;
  }

  textLength(): number {
    return this.texts.reduce<number>((sum, text) => sum + (text?.length ?? 0), 0);
  }

  /** The identity of the object that stood for the row when one was last stored. It may have been collected since. */
  handleAt(row: number): string | undefined {
    const at = this.handles.indexOf(placeOf(row));
    return at < 0 ? undefined : (this.handles[at + 1] as string);
  }

  setHandle(row: number, identity: string | undefined): void {
    const at = this.handles.indexOf(placeOf(row));
    if (at >= 0) this.handles.splice(at, 2);
    if (identity !== undefined) this.handles.push(placeOf(row), identity);
  }

  private numberOf({ prefix, localName, namespaceURI }: XmlName): number {
    const { names } = this;
    for (let at = 0; at < names.length; at += 3) {
      if (names[at + 1] === localName && names[at] === prefix && names[at + 2] === namespaceURI) return at / 3;
    }
    const number = names.length < 3 * PAGE_ROWS ? names.length / 3 : this.unusedNumber();
    names[3 * number] = prefix;
    names[3 * number + 1] = localName;
    names[3 * number + 2] = namespaceURI;
    if (number < this.opened.length) this.opened[number] = undefined;
    return number;
  }

  /** Freed rows leave their names behind. */
  private unusedNumber(): number {
    const used = new Set(this.cells.filter((_, at) => at % COLUMNS === Column.name));
    let number = 0;
    while (used.has(number + 1)) number++;
    return number;
  }
}
