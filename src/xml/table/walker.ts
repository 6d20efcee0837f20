import type { XmlAttribute, XmlHandler } from "../events.js";
import { NOT_WHITE_SPACE } from "../white-space.js";
import type { NodeTable } from "./node-table.js";
import { Kind, NO_ROW } from "./page.js";

const NO_ATTRIBUTES: readonly XmlAttribute[] = [];
/** What a node counts for besides its text. */
const NODE_SIZE = 16;

export const WALKED = -1;

/** Turns a node and what lies under it into events. All its state is `position`, so a walk can span calls. */
export class Walker {
  private size = 0;

  /**
   * @param looksAhead Whether to tell `startElement` if the element has text, which costs a pass over its children.
   * @param position Twice the next row, plus one if it is being left. It is `WALKED` at the end.
   */
  constructor(
    private readonly table: NodeTable,
    private readonly root: number,
    private readonly looksAhead = false,
    public position: number = 2 * root,
  ) {}

  /** Goes on for about so many characters. An attribute by itself comes as text. */
  walk(handler: XmlHandler, size: number = Number.POSITIVE_INFINITY): void {
    const { table } = this;
    for (this.size = 0; this.position !== WALKED && this.size < size; this.size += NODE_SIZE) {
      const row = Math.floor(this.position / 2);
      const kind = table.kindOf(row);
      if (this.position % 2 === 0) {
        this.enter(row, kind, handler);
        const child = table.firstChildOf(row);
        if (child !== NO_ROW) {
          this.position = 2 * child;
          continue;
        }
      }
      if (kind === Kind.element) handler.endElement();
      const next = table.nextOf(row);
      this.position = row === this.root ? WALKED : next === NO_ROW ? 2 * table.parentOf(row) + 1 : 2 * next;
    }
  }

  private enter(row: number, kind: number, handler: XmlHandler): void {
    const { table } = this;
    if (kind === Kind.element) {
      handler.startElement(table.nameOf(row), this.attributes(row), this.looksAhead ? this.hasText(row) : undefined);
    } else if (kind === Kind.text || kind === Kind.attribute) handler.text(this.data(row));
    else if (kind === Kind.cdata) handler.cdata(this.data(row));
    else if (kind === Kind.comment) handler.comment(this.data(row));
    else if (kind === Kind.instruction) handler.processingInstruction(table.nameOf(row).name, this.data(row));
    else if (kind === Kind.doctype) handler.doctype(table.doctypeOf(row));
  }

  private attributes(element: number): readonly XmlAttribute[] {
    const { table } = this;
    let row = table.firstAttributeOf(element);
    if (row === NO_ROW) return NO_ATTRIBUTES;
    const attributes: XmlAttribute[] = [];
    for (; row !== NO_ROW; row = table.nextOf(row)) attributes.push({ name: table.nameOf(row), value: this.data(row) });
    return attributes;
  }

  private hasText(element: number): boolean {
    const { table } = this;
    for (let row = table.firstChildOf(element); row !== NO_ROW; row = table.nextOf(row)) {
      const kind = table.kindOf(row);
      if (kind === Kind.cdata || (kind === Kind.text && NOT_WHITE_SPACE.test(table.dataOf(row)))) return true;
    }
    return false;
  }

  private data(row: number): string {
    const data = this.table.dataOf(row);
    this.size += data.length;
    return data;
  }
}
