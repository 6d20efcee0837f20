/** How fontoxpath sees nodes: as light objects that are no database objects, and live only as long as it needs them. */
import type { IDomFacade } from "fontoxpath";
import type { XmlName } from "../names.js";
import type { EditableTable } from "../table/editable-table.js";
import { NO_ROW } from "../table/page.js";
import { hasName } from "../table/subtrees.js";
import { firstChild, lastChild, nextSibling, nodeKind, previousSibling, stringValue } from "./data-model.js";
import { DocumentOrder } from "./document-order.js";

/** A table during one evaluation. */
export class Source {
  readonly order: DocumentOrder;

  private readonly pointers: Map<number, Pointer> | undefined;

  /**
   * @param rank Its place in the order of documents.
   * @param keepsPointers Whether a node is always the same object, which takes memory for each one that is visited.
   */
  constructor(
    readonly table: EditableTable,
    readonly rank: number,
    keepsPointers: boolean,
  ) {
    this.order = new DocumentOrder(table);
    this.pointers = keepsPointers ? new Map() : undefined;
  }

  pointerAt(row: number): Pointer {
    const pointer = this.pointers?.get(row) ?? new Pointer(this, row);
    this.pointers?.set(row, pointer);
    return pointer;
  }
}

export class Pointer {
  readonly nodeType: number;

  constructor(
    readonly source: Source,
    readonly row: number,
  ) {
    this.nodeType = nodeKind(source.table, row);
  }

  get nodeName(): string | undefined {
    return this.xmlName?.name;
  }

  get name(): string | undefined {
    return this.nodeName;
  }

  get target(): string | undefined {
    return this.nodeName;
  }

  get localName(): string | undefined {
    return this.xmlName?.localName;
  }

  get prefix(): string | null {
    return this.xmlName?.prefix ?? null;
  }

  get namespaceURI(): string | null {
    return this.xmlName?.namespaceURI ?? null;
  }

  get value(): string {
    return stringValue(this.source.table, this.row);
  }

  get xmlName(): XmlName | undefined {
    return hasName(this.nodeType) ? this.source.table.nameOf(this.row) : undefined;
  }
}

function moved({ source, row }: Pointer, move: (table: EditableTable, row: number) => number): Pointer | null {
  const target = move(source.table, row);
  return target === NO_ROW ? null : source.pointerAt(target);
}

function attributesOf({ source, row }: Pointer): Pointer[] {
  return Array.from(source.table.attributesOf(row), (attribute) => source.pointerAt(attribute));
}

function childrenOf(parent: Pointer): Pointer[] {
  const children: Pointer[] = [];
  for (let child = moved(parent, firstChild); child !== null; child = moved(child, nextSibling)) children.push(child);
  return children;
}

export const FACADE = {
  getAllAttributes: attributesOf,
  getAttribute: (node: Pointer, name: string) => attributesOf(node).find((each) => each.name === name)?.value ?? null,
  getChildNodes: childrenOf,
  getData: (node: Pointer) => node.value,
  getFirstChild: (node: Pointer) => moved(node, firstChild),
  getLastChild: (node: Pointer) => moved(node, lastChild),
  getNextSibling: (node: Pointer) => moved(node, nextSibling),
  getPreviousSibling: (node: Pointer) => moved(node, previousSibling),
  getParentNode: (node: Pointer) => moved(node, (table, row) => table.parentOf(row)),
} as unknown as IDomFacade;
