import type { DoctypeDeclaration, XmlAttribute, XmlDeclaration, XmlHandler } from "../events.js";
import { nameOf, type XmlName } from "../names.js";
import type { EditableTable } from "./editable-table.js";
import { Kind, NO_ROW } from "./page.js";

/** Turns events into nodes. All its state is `parent`, so another builder can go on where one stopped. */
export class TreeBuilder implements XmlHandler {
  declared: XmlDeclaration | undefined = undefined;

  /** @param parent The row to which the next node is appended. */
  constructor(
    private readonly table: EditableTable,
    public parent: number,
  ) {}

  declaration(declaration: XmlDeclaration): void {
    this.declared = declaration;
  }

  doctype(doctype: DoctypeDeclaration): void {
    this.append(Kind.doctype, undefined, doctype);
  }

  startElement(name: XmlName, attributes: readonly XmlAttribute[]): void {
    this.parent = this.append(Kind.element, name);
    for (const attribute of attributes) this.append(Kind.attribute, attribute.name, attribute.value);
  }

  endElement(): void {
    this.parent = this.table.parentOf(this.parent);
  }

  text(data: string): void {
    const { table } = this;
    const last = table.lastChildOf(this.parent);
    if (last !== NO_ROW && table.kindOf(last) === Kind.text) table.setData(last, table.dataOf(last) + data);
    else if (data !== "") this.append(Kind.text, undefined, data);
  }

  cdata(data: string): void {
    this.append(Kind.cdata, undefined, data);
  }

  comment(data: string): void {
    this.append(Kind.comment, undefined, data);
  }

  processingInstruction(target: string, data: string): void {
    this.append(Kind.instruction, nameOf(null, target, null), data);
  }

  private append(kind: number, name?: XmlName, content?: string | DoctypeDeclaration): number {
    const row = this.table.create(kind, name, content);
    this.table.insert(row, this.parent);
    return row;
  }
}
